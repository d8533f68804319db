import type { Choice } from '../machine/choice';

/** Besides choices, a schedule can show a livelock: the state at `livelock` is the state at `cycle`, or handlers leave the thread `starved`. */
export type Decision = Choice | LivelockMark;
export type LivelockMark = { readonly kind: 'cycle' } | { readonly kind: 'livelock' } | { readonly kind: 'starved' };

export function isMark(decision: Decision): decision is LivelockMark {
  return decision.kind === 'cycle' || decision.kind === 'livelock' || decision.kind === 'starved';
}

/** A decision, made when the machine has taken `step` steps. */
export interface TimedDecision {
  readonly step: number;
  readonly decision: Decision;
}

/** One of the scenario's `anywhere` lines: the Nth of them that sends this signal, from 1. */
export interface LineName {
  readonly signal: string;
  readonly ordinal: number;
}

/** A decision in names that outlive edits, where a `Decision` has numbers. */
export type Action =
  /** Without a thread, it goes to the one whose window opened first. */
  | { readonly kind: 'signal'; readonly line: LineName; readonly thread?: string; readonly toProcess?: boolean }
  | {
      readonly kind: 'send';
      readonly signal: string;
      readonly thread: string;
      readonly toProcess: boolean;
      readonly value?: bigint;
    }
  | { readonly kind: 'switch' | 'route' | 'wake'; readonly thread: string }
  | { readonly kind: 'split'; readonly thread: string; readonly parts: number }
  | { readonly kind: 'timer'; readonly timer: string }
  | { readonly kind: 'stay' }
  | LivelockMark;

/** Where the current thread stands. */
export type Place = { readonly thread: string } & (
  | {
      readonly kind: 'instruction';
      /** Without one, `offset` is the address. */
      readonly symbol?: string;
      readonly offset: number;
      /** Shows that the offset still means the same instruction. */
      readonly mnemonic: string;
      /** In the wait inside that instruction's call. */
      readonly blocked: boolean;
    }
  /** It has returned from its entry function, or it has ended. */
  | { readonly kind: 'return' | 'end' }
);

export interface Entry {
  readonly action: Action;
  readonly place: Place;
  /** One more than the steps that the run has taken from this place of its own accord. */
  readonly hit: number;
}

/** What a run does that it would not do by default. */
export interface Schedule {
  /** Threads take turns and the clock runs. Otherwise a thread runs until it blocks or an entry switches it out. */
  readonly turns: boolean;
  readonly entries: readonly Entry[];
  /** Lines that stay unsent. Any other line that no entry names lands at its window's first boundary. */
  readonly withheld: readonly LineName[];
  /** Other schedules show that waiting for ever is not what the program means to do, though it may look like it here. */
  readonly deadlock?: boolean;
}

export const DEFAULT_SCHEDULE: Schedule = { turns: true, entries: [], withheld: [] };
