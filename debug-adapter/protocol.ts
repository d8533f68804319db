/* What Sigstep adds to the Debug Adapter Protocol. Types alone, so that any client can import this file. */

export interface LaunchArguments {
  /** The path of a `.sigstep` file. */
  scenario: string;
  /** Replays this schedule in place of the default one. */
  schedule?: string;
  stopOnEntry?: boolean;
  /** Folders as the debug information names them, each with the folder that holds those sources here. */
  sourceFileMap?: Record<string, string>;
  /** Runs to the end with no stop. */
  noDebug?: boolean;
}

export interface StepArguments {
  /** By default, the thread of the last stop. */
  threadId?: number;
  granularity?: 'statement' | 'line' | 'instruction';
}

export interface InlineValue {
  line: number;
  /** Such as `x0 = 0x7000, refcount = 1`. */
  text: string;
}

/** Requests that move the run answer at once, and a `stopped` event follows. Lines follow `linesStartAt1`. */
export interface CustomRequests {
  'sigstep/reverseStepIn': { arguments: StepArguments; body: void };
  'sigstep/reverseStepOut': { arguments: StepArguments; body: void };
  /** Steps over while the other threads stand still. */
  'sigstep/stepThread': { arguments: StepArguments; body: void };
  /** Goes backward or forward, passing all breakpoints. An event's `step` is the place just after it. */
  'sigstep/goToStep': { arguments: { step: number }; body: void };
  /** Takes one step, in which the signal arrives. `value` is an expression. */
  'sigstep/sendSignal': {
    arguments: { signal: string; threadId?: number; toProcess?: boolean; value?: string };
    body: void;
  };
  /** The signals that the scenario's kernel has. */
  'sigstep/signals': {
    arguments: Record<string, never>;
    body: { signals: { name: string; number: number; meaning: string }[] };
  };
  /** The string that replays the current run. Fails, with the reason, if the run has none. */
  'sigstep/schedule': { arguments: Record<string, never>; body: { scenario: string; schedule: string } };
  /** The registers and watches that the instructions on these lines of the frame's source touch. */
  'sigstep/inlineValues': {
    arguments: { frameId: number; startLine: number; endLine: number };
    body: { values: InlineValue[] };
  };
}

export interface CustomEvents {
  /** Comes just before each `stopped` event, and after a value is set. */
  'sigstep/position': {
    scenario: string;
    step: number;
    threadId: number;
    /** Changes whenever the run gets a new future: a restart, a signal sent, a thread chosen, a value set. */
    revision: number;
  };
}
