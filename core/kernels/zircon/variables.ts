import type { KernelVariable } from '../kernel';
import { REQUEST_NAMES, statusName, THREAD_SIGNALS } from './abi';
import { bitOf, FUNCTIONS, locksOf, type ZirconSystem, type ZirconThread, THREAD_STATES } from './state';

interface Variable extends KernelVariable {
  read(task: ZirconThread, system: ZirconSystem): number | undefined;
}

export function bitName(signal: number): string {
  return `THREAD_SIGNAL_${REQUEST_NAMES.name(signal)}`;
}

export function formatBits(bits: number): string {
  const names = THREAD_SIGNALS.filter((signal) => bits & bitOf(signal)).map(bitName);
  return names.join(' | ') || 'none';
}

/** What a scenario's expressions can ask about a thread. */
export const VARIABLES: ReadonlyMap<string, Variable> = new Map(
  Object.entries<Variable>({
    thread_signals: {
      meaning: 'The requests that the thread has not acted on: THREAD_SIGNAL_KILL and THREAD_SIGNAL_SUSPEND',
      read: ({ signals }) => signals,
      format: (value) => formatBits(Number(value)),
    },
    thread_state: {
      meaning: 'THREAD_RUNNING, THREAD_BLOCKED, THREAD_SLEEPING, THREAD_SUSPENDED or THREAD_DEATH',
      read: ({ state }) => THREAD_STATES.indexOf(state),
      format: (value) => `THREAD_${THREAD_STATES[Number(value)]}`,
    },
    suspend_count: {
      meaning: 'The suspends that have not been taken back',
      read: ({ suspendCount }) => suspendCount,
    },
    kernel_function: {
      meaning: 'The innermost kernel function, such as IN_DEQUEUE, or IN_USER_MODE',
      read: ({ stack }) => FUNCTIONS.findIndex(([name]) => name === stack.at(-1)?.name) + 1,
      format: (value) => FUNCTIONS[Number(value) - 1]?.[0] ?? 'user mode',
    },
    kernel_status: {
      meaning: 'The status on its way down the kernel stack, if one is',
      read: ({ stack }) => stack.findLast(({ received }) => received !== undefined)?.received,
      format: (value) => statusName(Number(value)),
    },
    locks_held: {
      meaning: 'How many kernel locks the thread holds',
      read: (task, system) => locksOf(system, task).length,
    },
  }),
);

/** The values that the variables are compared with. */
export function variableConstants(): [string, number][] {
  return [
    ...THREAD_SIGNALS.map((signal): [string, number] => [bitName(signal), bitOf(signal)]),
    ...THREAD_STATES.map((state, index): [string, number] => [`THREAD_${state}`, index]),
    ['IN_USER_MODE', 0],
    ...FUNCTIONS.map(([, constant], index): [string, number] => [constant, index + 1]),
  ];
}
