import type { Address } from '../../../support/architecture';
import { Signal } from '../../common/posix-signals';
import { CLD, P, W, __W, allFlags } from '../abi/constants';
import { fail } from '../abi/errno';
import { encodeInfo, infoFromProcess } from '../abi/signal-info';
import { Struct } from '../abi/struct';
import { reap } from '../processes/exit';
import { awaitedChildren, hasNews } from '../processes/sleep';
import type { ChildFilter } from '../state';
import { liveTasks } from '../system';
import { type Call, type Result, type SystemCalls, int, pointer, takes } from './call';

export const RUSAGE_SIZE = 144;
/** As far as `si_status`. */
const CHILD_INFO_SIZE = 28;
/** The padding between them is left alone. */
const CHILD_INFO_FIELDS = [
  [0, 12],
  [16, CHILD_INFO_SIZE],
] as const;

interface News {
  readonly pid: number;
  readonly code: number;
  readonly status: number;
}

/** `answer` gets undefined if the call may not wait and no child has changed. */
function waitForChild(call: Call, filter: ChildFilter, usage: Address, answer: (news?: News) => Result): Result {
  const { system, process } = call;
  if (filter.options & __W.NOTHREAD && liveTasks(system, process).length > 1) call.unsupported('__WNOTHREAD');
  const children = awaitedChildren(system, process, filter);
  if (children.length === 0) fail('ECHILD');
  const child = children.find((one) => hasNews(one, filter));
  if (!child) return filter.options & W.NOHANG ? answer() : call.sleep({ kind: 'child', filter }, 'if-asked');

  const news = { pid: child.pid, ...child.report! };
  if (!(filter.options & W.NOWAIT)) {
    child.report = undefined;
    if (child.ended) reap(system, child);
  }
  if (usage) call.write(usage, new Struct(RUSAGE_SIZE));
  return answer(news);
}

function waitStatus({ code, status }: News): number {
  if (code === CLD.EXITED) return status << 8;
  if (code === CLD.STOPPED) return (status << 8) | 0x7f;
  return code === CLD.CONTINUED ? 0xffff : status;
}

function wait4(call: Call, id: number, statusAddress: Address, options: number, usage: Address): Result {
  if (options & ~(W.NOHANG | W.UNTRACED | W.CONTINUED | allFlags(__W))) fail('EINVAL');
  if (id === -(2 ** 31)) fail('ESRCH');
  const whom = id > 0 ? { pid: id } : id === -1 ? {} : { group: -id || call.process.group };
  return waitForChild(call, { ...whom, options: options | W.EXITED }, usage, (news) => {
    if (news && statusAddress) call.writeInt(statusAddress, waitStatus(news));
    return news?.pid ?? 0;
  });
}

function childFilter(call: Call, type: number, id: number, options: number): ChildFilter {
  if (options & ~(allFlags(W) | allFlags(__W)) || !(options & (W.EXITED | W.STOPPED | W.CONTINUED))) fail('EINVAL');
  if (type === P.PID && id > 0) return { pid: id, options };
  if (type === P.PGID && id >= 0) return { group: id || call.process.group, options };
  return type === P.ALL ? { options } : fail(type === P.PIDFD && id >= 0 ? 'EBADF' : 'EINVAL');
}

function waitid(call: Call, type: number, id: number, infoAddress: Address, options: number, usage: Address): Result {
  let bytes: Uint8Array = new Uint8Array(CHILD_INFO_SIZE);
  try {
    return waitForChild(call, childFilter(call, type, id, options), usage, (news) => {
      if (news) ({ bytes } = encodeInfo(infoFromProcess(Signal.SIGCHLD, news.code, news.pid, BigInt(news.status))));
      return 0;
    });
  } finally {
    // Linux fills these fields however the call ends.
    if (infoAddress && !call.task.sleep) {
      for (const [start, end] of CHILD_INFO_FIELDS)
        call.write(infoAddress + start, { bytes: bytes.subarray(start, end) });
    }
  }
}

export const WAIT_CALLS: SystemCalls = {
  wait4: takes([int, pointer, int, pointer], wait4),
  waitid: takes([int, int, pointer, int, pointer], waitid),
};
