import type { Address } from '../../../support/architecture';
import { LAST_SIGNAL } from '../../common/posix-signals';
import { PR, RLIMIT } from '../abi/constants';
import { fail } from '../abi/errno';
import { Struct } from '../abi/struct';
import { changeSharedSignals } from '../effects';
import { ALL_PROCESSORS, INITIAL_LIMITS, UNLIMITED } from '../processes/create';
import { type Call, int, pointer, type Result, type SystemCalls, takes, uint } from './call';
import { processWithId, taskWithId } from './identity';

const NAME_SIZE = 16;
const MEMORY_SIZE = 4 * 2 ** 30;
const SYSINFO_SIZE = 112;
/** Every `MEMBARRIER_CMD_*` up to the registration for `PRIVATE_EXPEDITED_SYNC_CORE`. */
const BARRIER_COMMANDS = 0x7f;
/** `PRIVATE_EXPEDITED` and its `SYNC_CORE` form. The next bit up from each is the command that registers for it. */
const PRIVATE_BARRIERS = 0x28;
const SCHED_RESET_ON_FORK = 0x4000_0000;
/** `PR_CAPBSET_READ`, `PR_GET_TAGGED_ADDR_CTRL`, `PR_SET_VMA` and `PR_GET_AUXV`, which some kernels lack. */
const PROBED_OPTIONS = [23, 56, 0x5356_4d41, 0x4155_5856];
const UNENFORCED_LIMITS = [RLIMIT.CPU, RLIMIT.DATA, RLIMIT.MEMLOCK, RLIMIT.AS];
/** Those that are higher on most machines than here. */
const USUAL_HARD_LIMITS = new Map([
  [RLIMIT.STACK, UNLIMITED],
  [RLIMIT.CORE, UNLIMITED],
  [RLIMIT.NOFILE, 524288n],
  [RLIMIT.NPROC, 32768n],
  [RLIMIT.SIGPENDING, 32768n],
]);

function prlimit(call: Call, pid: number, resource: number, next: Address, previous: Address): Result {
  const wanted = next ? call.read(next, 16) : undefined;
  const process = processWithId(call, pid);
  const old = process.resourceLimits[resource] ?? fail('EINVAL');
  if (wanted) {
    const [soft, hard] = [wanted.unsignedLong(0), wanted.unsignedLong(8)];
    if (soft > hard) fail('EINVAL');
    if (hard > old.hard) {
      const isOurs = old.hard === INITIAL_LIMITS[resource].hard && hard <= (USUAL_HARD_LIMITS.get(resource) ?? 0n);
      return isOurs ? call.unsupported('a higher hard limit', 'EPERM') : fail('EPERM');
    }
    if (resource === RLIMIT.STACK ? soft !== old.soft : UNENFORCED_LIMITS.includes(resource) && soft !== UNLIMITED) {
      call.system.host.unsupported('a new limit on processor time, memory or the stack');
    }
    changeSharedSignals(call.system);
    process.resourceLimits = Object.freeze(process.resourceLimits.with(resource, { soft, hard }));
  }
  if (previous) call.write(previous, Struct.ofLongs([old.soft, old.hard]));
  return 0;
}

function prctl(call: Call, option: number, argument: number): Result {
  const { task } = call;
  if (option === PR.SET_PDEATHSIG) task.parentDeathSignal = argument <= LAST_SIGNAL ? argument : fail('EINVAL');
  else if (option === PR.GET_PDEATHSIG) call.writeInt(argument, task.parentDeathSignal);
  else if (option === PR.SET_NAME) {
    const bytes = call.readString(argument, NAME_SIZE) ?? call.space.read(argument, NAME_SIZE);
    task.name = new TextDecoder().decode(bytes.subarray(0, -1));
  } else if (option === PR.GET_NAME) {
    call.write(
      argument,
      new Struct(NAME_SIZE).setBytes(0, new TextEncoder().encode(task.name).subarray(0, NAME_SIZE - 1)),
    );
  } else if (PROBED_OPTIONS.includes(option)) fail('EINVAL');
  else call.unsupported(`option ${option}`);
  return 0;
}

/** For calls about scheduling, whose answer is the same for every thread. */
function answerFor(call: Call, pid: number, answer: number): Result {
  processWithId(call, pid < 0 ? fail('EINVAL') : pid);
  return answer;
}

/** `SCHED_FIFO` and `SCHED_RR` have priorities from 1 to 99, and the other policies none. */
function priorityBound(policy: number, realTime: number): Result {
  if (policy < 0 || policy === 4 || policy > 6) fail('EINVAL');
  return policy === 1 || policy === 2 ? realTime : 0;
}

function setScheduling(call: Call, pid: number, policy: number, parameters: Address): Result {
  const priority = call.read(parameters || fail('EINVAL'), 4).int(0);
  if (policy > 0 && policy & SCHED_RESET_ON_FORK) call.unsupported('SCHED_RESET_ON_FORK');
  if (priorityBound(policy, 1)) fail(priority >= 1 && priority <= 99 ? 'EPERM' : 'EINVAL');
  if (policy !== 0) call.unsupported(`policy ${policy}`);
  return priority === 0 ? answerFor(call, pid, 0) : fail('EINVAL');
}

/** Memory is sequentially consistent, so every barrier has already had its effect. */
function membarrier({ process }: Call, command: number, flags: number): Result {
  if (flags || command & ~BARRIER_COMMANDS || command & (command - 1)) fail('EINVAL');
  if (command & PRIVATE_BARRIERS & ~process.barriers) fail('EPERM');
  process.barriers |= (command >> 1) & PRIVATE_BARRIERS;
  return command === 0 ? BARRIER_COMMANDS : 0;
}

export const SETTING_CALLS: SystemCalls = {
  prlimit64: takes([int, uint, pointer, pointer], prlimit),
  getrlimit: takes([uint, pointer], (call, resource, address) =>
    prlimit(call, 0, resource, 0, address || fail('EFAULT')),
  ),
  setrlimit: takes([uint, pointer], (call, resource, address) =>
    prlimit(call, 0, resource, address || fail('EFAULT'), 0),
  ),
  prctl: takes([int, pointer], prctl),
  umask: takes([int], ({ process }, mask) => {
    const old = process.fileModeMask;
    process.fileModeMask = mask & 0o777;
    return old;
  }),
  sysinfo: takes([pointer], (call, address) => {
    call.write(address, new Struct(SYSINFO_SIZE).setLong(32, MEMORY_SIZE).setLong(40, MEMORY_SIZE).setInt(104, 1));
    return 0;
  }),
  sched_yield: takes([], ({ system }) => {
    system.host.yield();
    return 0;
  }),
  sched_getaffinity: takes([int, uint, pointer], (call, pid, length, address) => {
    if (length === 0 || length % 8) fail('EINVAL');
    call.write(address, Struct.ofLongs([taskWithId(call, pid).processors]));
    return 8;
  }),
  sched_setaffinity: takes([int, uint, pointer], (call, pid, length, address) => {
    const [wanted = 0] = call.read(address, Math.min(length, 8)).bytes;
    taskWithId(call, pid).processors = wanted & ALL_PROCESSORS || fail('EINVAL');
    return 0;
  }),
  sched_getscheduler: takes([int], (call, pid) => answerFor(call, pid, 0)),
  sched_getparam: takes([int, pointer], (call, pid, address) => {
    call.writeInt(address || fail('EINVAL'), 0);
    return answerFor(call, pid, 0);
  }),
  sched_setscheduler: takes([int, int, pointer], setScheduling),
  sched_setparam: takes([int, pointer], (call, pid, parameters) => setScheduling(call, pid, 0, parameters)),
  sched_get_priority_min: takes([int], (_, policy) => priorityBound(policy, 1)),
  sched_get_priority_max: takes([int], (_, policy) => priorityBound(policy, 99)),
  getcpu: takes([pointer, pointer], (call, processor, node) => {
    if (processor) call.writeInt(processor, call.task.processors & 1 ? 0 : 1);
    if (node) call.writeInt(node, 0);
    return 0;
  }),
  membarrier: takes([int, int], membarrier),
};
