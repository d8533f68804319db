/** Something that a schedule decides. Making a choice is a step. Threads go by id. */
export type Choice =
  /** Sends the signal of `scenario.signals[line]`, whose window is open. */
  | { readonly kind: 'signal'; readonly line: number }
  /** Sends a signal that the scenario does not have, as the debugger's user can. */
  | {
      readonly kind: 'send';
      readonly signal: number;
      readonly thread: number;
      readonly toProcess: boolean;
      readonly value?: bigint;
    }
  | { readonly kind: 'switch'; readonly thread: number }
  /** Picks the thread that takes a process's signal. */
  | { readonly kind: 'route'; readonly thread: number }
  | { readonly kind: 'timer'; readonly timer: string };

/**
 * What a step that needed no choice was. `access` is instructions that ended before one which a monitor halted. A halted
 * instruction that comes first is run by itself instead.
 */
export type StepKind = 'instructions' | 'access' | 'kernel';
