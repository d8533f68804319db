/** Sends the signal of `scenario.signals[line]` to a thread that has one of its windows open, or to that thread's process. */
export interface SignalChoice {
  readonly kind: 'signal';
  readonly line: number;
  readonly thread: number;
  readonly toProcess: boolean;
}

/** Something that a schedule decides. Making a choice is a step. Threads go by id. */
export type Choice =
  | SignalChoice
  /** Sends a signal that the scenario does not have, as the debugger's user can. */
  | {
      readonly kind: 'send';
      readonly signal: number;
      readonly thread: number;
      readonly toProcess: boolean;
      readonly value?: bigint;
    }
  /** A switch to the current thread only clears its exclusive monitor, or lets it go on after a yield. */
  | { readonly kind: 'switch'; readonly thread: number }
  /** The current thread, which has yielded, goes on after this and all later yields, until the next switch. */
  | { readonly kind: 'stay' }
  /** Switches once the current thread has made the first `parts` of its next instruction's accesses. */
  | { readonly kind: 'split'; readonly thread: number; readonly parts: number }
  /** Switches to a thread whose futex wait ends for no reason. */
  | { readonly kind: 'wake'; readonly thread: number }
  /** Picks the thread that takes a process's signal. */
  | { readonly kind: 'route'; readonly thread: number }
  /** Moves the clock to this timer's deadline, past any earlier ones. */
  | { readonly kind: 'timer'; readonly timer: string };

/** The events that show the choices which would otherwise leave no trace. No `event` line can have such a name. */
export type ChoiceEvent = 'early-timeout' | 'split-access' | 'spurious-wake' | 'spurious-failure' | 'futile-yield';

/**
 * What a step that needed no choice was. `access` is instructions that ended before one which a monitor halted. A halted
 * instruction that comes first is run by itself instead.
 */
export type StepKind = 'instructions' | 'access' | 'kernel';
