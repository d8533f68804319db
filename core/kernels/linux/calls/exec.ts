import { type Address, toAddress } from '../../../support/architecture';
import { Signal } from '../../common/posix-signals';
import { AT } from '../abi/constants';
import { fail } from '../abi/errno';
import { closeDescriptors } from '../files/table';
import { MAX_ARGUMENT_BYTES } from '../limits';
import { type Invocation, cString } from '../loading/initial-stack';
import { loadExecutable } from '../loading/load';
import { bequeathChildren, childrenOf, evictBorrowers, removeThread } from '../processes/exit';
import { releaseFutexes } from '../processes/futexes';
import { unlockAll } from '../processes/memory-locks';
import { forgetHandlers } from '../signals/actions';
import { discard, recalculate } from '../signals/pending';
import { EMPTY } from '../state';
import { liveTasks, threadOf } from '../system';
import { type Call, type Result, type SystemCalls, pointer, takes } from './call';
import { findNode } from './lookup';

/** `MAX_ARG_STRLEN`. */
const MAX_STRING_BYTES = 131072;

function readInvocation(call: Call, argv: Address, envp: Address): Invocation {
  let total = 0;
  const readList = (list: Address): Uint8Array[] => {
    const strings: Uint8Array[] = [];
    for (let entry; list && (entry = call.space.readUint(list + 8 * strings.length, 8));) {
      const string = call.readString(toAddress(entry), MAX_STRING_BYTES) ?? fail('E2BIG');
      if ((total += string.length + 8) > MAX_ARGUMENT_BYTES) fail('E2BIG');
      strings.push(string);
    }
    return strings;
  };
  const given = readList(argv);
  return { arguments: given.length > 0 ? given : [cString('')], environment: readList(envp) };
}

/** The mask, the pending signals, what is ignored and the interval timers all outlive an exec. */
function shedOldProgram({ system, task, process }: Call): void {
  for (const other of liveTasks(system, process).filter((one) => one !== task)) {
    removeThread(system, other);
    bequeathChildren(system, other, task);
  }
  system.state.tasks = system.state.tasks.filter((other) => other === task || other.pid !== process.pid);
  releaseFutexes(system, task);
  task.tid = process.pid;
  task.alternateStack = task.lastFault = undefined;
  task.handlers = EMPTY;

  process.hasExeced = true;
  process.exitSignal = Signal.SIGCHLD;
  process.barriers = 0;
  process.hasProbedRseq = undefined;
  unlockAll(process);
  for (const child of childrenOf(system, process)) child.parentHasExeced = child.exitSignal !== Signal.SIGCHLD;
  process.timers = process.timers.filter(({ id }) => id < 0);
  discard(system, process, ({ timer, withdrawn = false }) => timer !== undefined || withdrawn, 'its timer is gone');
  forgetHandlers(process);
  closeDescriptors(system, process, ({ closeOnExec }) => closeOnExec);
  recalculate(system, task);
}

function execve(call: Call, path: Address, argv: Address, envp: Address): Result {
  const { system, task, process } = call;
  const { host, state } = system;
  const node = findNode(call, AT.FDCWD, path);
  if (node.kind !== 'regular' || !node.image) fail('EACCES');
  if (!node.executable) call.unsupported('another program', 'EACCES');
  const invocation = readInvocation(call, argv, envp);

  task.name = call.readPath(path).split('/').at(-1)!;
  shedOldProgram(call);
  const thread = threadOf(system, task);
  if (process.borrowsMemory) {
    const memory = host.createProcess();
    host.endThread(thread);
    process.borrowsMemory = false;
    task.thread = host.createThread(memory, loadExecutable(system, memory, process, invocation)).id;
    state.tasks.sort((a, b) => a.thread - b.thread);
  } else {
    evictBorrowers(system, thread.process);
    host.clearProcess(thread.process);
    thread.registers.words.set(loadExecutable(system, thread.process, process, invocation).words);
  }
  return undefined;
}

export const EXEC_CALLS: SystemCalls = { execve: takes([pointer, pointer, pointer], execve) };
