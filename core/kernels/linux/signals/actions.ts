import { LAST_SIGNAL, Signal, defaultActionOf } from '../../common/posix-signals';
import { setOf } from '../../common/signal-set';
import { SIG } from '../abi/constants';
import type { SignalAction, TaskGroup } from '../state';

export const UNBLOCKABLE = setOf(Signal.SIGKILL, Signal.SIGSTOP);

const DEFAULT_ACTION: SignalAction = Object.freeze({ handler: SIG.DFL, flags: 0, restorer: 0n, mask: 0n });
const IGNORE_ACTION: SignalAction = Object.freeze({ ...DEFAULT_ACTION, handler: SIG.IGN });
export const DEFAULT_ACTIONS: readonly SignalAction[] = Object.freeze(
  new Array<SignalAction>(LAST_SIGNAL).fill(DEFAULT_ACTION),
);

export function actionOf(process: TaskGroup, signal: number): SignalAction {
  return process.actions[signal - 1];
}

export function setAction(process: TaskGroup, signal: number, action: SignalAction): void {
  process.actions = Object.freeze(process.actions.with(signal - 1, Object.freeze(action)));
}

/** The flags and the mask stay. */
export function resetHandler(process: TaskGroup, signal: number): void {
  setAction(process, signal, { ...actionOf(process, signal), handler: SIG.DFL });
}

/** For an exec: what was ignored stays so, and all else gets its default. */
export function forgetHandlers(process: TaskGroup): void {
  const actions = process.actions.map(({ handler }) => (handler === SIG.IGN ? IGNORE_ACTION : DEFAULT_ACTION));
  process.actions = Object.freeze(actions);
}

/** What taking the signal would do now. Continuing is done as SIGCONT is sent, so taking it does nothing. */
export function dispositionOf(process: TaskGroup, signal: number): 'handle' | 'ignore' | 'stop' | 'terminate' | 'core' {
  const { handler } = actionOf(process, signal);
  if (handler !== SIG.DFL) return handler === SIG.IGN ? 'ignore' : 'handle';
  const action = defaultActionOf(signal);
  return action === 'continue' ? 'ignore' : action;
}
