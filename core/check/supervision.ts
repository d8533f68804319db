export interface CheckProgress {
  readonly schedules: number;
  readonly states: number;
  /** The bound of the present pass. */
  readonly preemptions: number;
  /** A rough share of that pass, from 0 to 1. The first call costs one run. */
  fraction(): number;
}

/** How a caller keeps hold of a long run or search. */
export interface Controls {
  /** Called between slices of work: the moment to let the event loop turn. False stops the work, as incomplete. */
  keepGoing?(): boolean | Promise<boolean>;
  /** True once the host's memory is running out. */
  memoryIsLow?(): boolean;
  onProgress?(progress: CheckProgress): void;
}

export const INTERRUPTED = 'It was interrupted';
export const OUT_OF_MEMORY = 'Memory ran out';

export class Supervision {
  constructor(readonly controls: Controls) {}

  async reasonToStop(): Promise<string | undefined> {
    if ((await this.controls.keepGoing?.()) === false) return INTERRUPTED;
    return this.controls.memoryIsLow?.() ? OUT_OF_MEMORY : undefined;
  }
}
