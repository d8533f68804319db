import type { Module } from '../../image/image';
import { cached } from '../../image/lazy';
import { isTrue } from '../../scenario/conditions';
import type { Activity, Kernel } from '../../kernels/kernel';
import { EVERYTHING, type Thread, THREAD_RETURN } from '../../kernels/kernel-host';
import type { Expression, Unavailable } from '../../scenario/expression';
import type { SignalLine } from '../../scenario/scenario';
import { NO_ADDRESSES } from '../../support/address-sets';
import type { Address } from '../../support/architecture';
import type { Hasher } from '../../support/hasher';
import { hashPlain } from '../../support/plain-data';
import type { ThreadRecord } from '../state/tasks';
import type { World } from '../state/world';
import { placeProbes, type Probe, type Probes } from './probes';
import { CallWindows, type SignalWindow } from './windows';

interface UnsentLine {
  readonly phase: 'unsent';
  /** The visits that `hit` counts: by thread id for `at`, and all threads' at index 0 for a window. */
  readonly hits: readonly number[];
  /** Oldest first, and at most one for each thread. */
  readonly windows: readonly SignalWindow[];
  readonly hasOpened: boolean;
}

type LineState =
  | UnsentLine
  /** Its moment has come: sending it is the next step. */
  | { readonly phase: 'due'; readonly thread: number }
  | { readonly phase: 'sent' };

/** Immutable, so that a snapshot is a reference to it. */
export type LinesState = readonly LineState[];

const UNSENT: UnsentLine = { phase: 'unsent', hits: [], windows: [], hasOpened: false };

/** Follows each `signal` line from waiting for its WHEN to being sent. */
export class SignalLines {
  state: LinesState;
  private readonly signals: readonly SignalLine[];
  private readonly probesByModules = new WeakMap<readonly Module[], Probes>();
  private readonly calls: CallWindows;

  constructor(
    private readonly world: World,
    private readonly kernel: Kernel,
    private readonly evaluate: (condition: Expression, thread: Thread) => bigint | Unavailable,
  ) {
    const { scenario, instructionSet } = world;
    this.signals = scenario.signals;
    this.state = Object.freeze(this.signals.map(() => UNSENT));
    this.calls = new CallWindows(instructionSet, scenario.code.kind === 'program' ? kernel.view : undefined);
  }

  get due(): { readonly line: number; readonly thread: number } | undefined {
    for (let line = 0; line < this.state.length; line++) {
      const state = this.state[line];
      if (state.phase === 'due') return { line, thread: state.thread };
    }
    return undefined;
  }

  get hasOpenWindow(): boolean {
    return this.state.some((state) => state.phase === 'unsent' && state.windows.length > 0);
  }

  windowsOf(line: number): readonly SignalWindow[] {
    const state = this.state[line] as LineState | undefined;
    return state?.phase === 'unsent' ? state.windows : UNSENT.windows;
  }

  isSent(line: number): boolean {
    return this.state[line].phase === 'sent';
  }

  markSent(line: number): void {
    this.set(line, { phase: 'sent' }, this.state[line].phase === 'due');
  }

  /** An unsent line that has had a window, which makes this run no schedule of the scenario if it ends here. */
  missedLine(isFailing: boolean): number | undefined {
    const line = this.state.findIndex((state, index) => {
      if (state.phase !== 'unsent' || !state.hasOpened) return false;
      // A process that exits has run its last instruction.
      const isPlain = this.signals[index].when.kind === 'anywhere';
      const isOpen = ({ thread }: SignalWindow): boolean =>
        !isPlain || this.world.thread(thread).process.ending?.kind !== 'exit';
      return !(isFailing && state.windows.some(isOpen));
    });
    return line < 0 ? undefined : line;
  }

  drop(line: number): void {
    const { signal, span } = this.signals[line];
    const name = this.world.scenario.signalNames.name(signal);
    const reason = `the window of ${name} (line ${span.start.line}) closed before it was sent`;
    this.world.standing.outcome ??= { kind: 'dropped', reason };
  }

  stopsOf({ process: { modules } }: Thread): ReadonlySet<Address> {
    return this.state.some(({ phase }) => phase === 'unsent') ? this.probesIn(modules).addresses : NO_ADDRESSES;
  }

  /** How many instructions the thread may run before some line needs another look. */
  stride(thread: ThreadRecord): number {
    let stride = Infinity;
    this.signals.forEach(({ when }, line) => {
      if (this.state[line].phase !== 'unsent') return;
      if (when.kind === 'condition' || (when.kind !== 'anywhere' && this.windowOf(line, thread))) stride = 1;
      else if (when.kind === 'after' && this.awaiting(line, thread)) {
        stride = Math.min(stride, Math.max(1, when.steps - thread.instructions));
      }
    });
    return stride;
  }

  /** The thread has come to an instruction in user code, and not back from a handler. */
  visit(thread: Thread): void {
    if (!this.stopsOf(thread).has(thread.registers.pc)) return;
    const probe = this.probesIn(thread.process.modules).at.get(thread.registers.pc)!;
    for (const line of probe.starts) this.start(line, thread, probe);
    for (const [line, code] of probe.inlined) {
      const { when } = this.signals[line];
      const state = this.awaiting(line, thread);
      const isWanted = state && when.kind === 'during' && state.hits[0] === when.hit;
      if (isWanted && !this.windowOf(line, thread)) this.open(line, state, this.calls.open(thread, code));
    }
  }

  /** Tries the lines that wait for a state and not for a place. */
  consider(thread: ThreadRecord, activity: Activity): void {
    for (let line = 0; line < this.state.length; line++) {
      const state = this.awaiting(line, thread);
      if (!state) continue;
      const { when, signal } = this.signals[line];
      if (when.kind === 'anywhere') {
        const mayOpen = !this.windowOf(line, thread) && thread.registers.pc !== THREAD_RETURN;
        if (mayOpen && this.kernel.isPreparedFor(thread, signal)) this.open(line, state, { thread: thread.id });
      } else if (
        (when.kind === 'after' && thread.instructions >= when.steps) ||
        (when.kind === 'blocked' && activity === 'blocked') ||
        (when.kind === 'condition' && isTrue(this.evaluate(when.condition, thread)))
      ) {
        this.set(line, { phase: 'due', thread: thread.id }, true);
      }
    }
  }

  /** Closes the windows that the thread has left by running the instruction at `from`. */
  afterInstruction(thread: Thread, from: Address): void {
    for (let line = 0; line < this.state.length; line++) {
      const window = this.windowOf(line, thread);
      if (!window) continue;
      const { kind } = this.signals[line].when;
      const hasLeft =
        kind === 'between'
          ? this.probesIn(thread.process.modules).at.get(from)?.ends.includes(line)
          : thread.registers.pc === THREAD_RETURN;
      const rest = kind === 'during' ? this.calls.afterInstruction(window, thread, from) : window;
      if (hasLeft || rest !== window) this.replace(line, window, hasLeft ? undefined : rest);
    }
  }

  /** A window closes with its thread, and when that runs another program. */
  closeOrphans(): void {
    for (let line = 0; line < this.state.length; line++) {
      for (const window of this.windowsOf(line)) {
        const { exited, process } = this.world.thread(window.thread);
        if (exited || this.world.clearedProcess === process) this.replace(line, window, undefined);
      }
    }
  }

  hash(hasher: Hasher): void {
    hashPlain(hasher, this.state);
    this.signals.forEach(({ when }, line) => {
      if (when.kind !== 'after') return;
      for (const thread of this.world.threads) if (this.awaiting(line, thread)) hasher.number(thread.instructions);
    });
  }

  private start(line: number, thread: Thread, { inlined }: Probe): void {
    const { when } = this.signals[line];
    let state = this.awaiting(line, thread);
    if (!state || (when.kind !== 'at' && when.kind !== 'during' && when.kind !== 'between')) return;
    const isInside = this.windowOf(line, thread) !== undefined;
    if (when.hit !== undefined && !(isInside && when.kind === 'between')) {
      const hits = Array.from(state.hits);
      const counter = when.kind === 'at' ? thread.id : 0;
      const hit = (hits[counter] = Math.min((hits[counter] ?? 0) + 1, when.hit + 1));
      this.set(line, (state = { ...state, hits }), true);
      // The copies in an unrolled loop can follow each other with nothing in between.
      const window = this.windowOf(line, thread);
      if (hit > when.hit && window?.inlined && !window.call) this.replace(line, window, undefined);
      if (hit !== when.hit) return;
    }
    if (when.kind === 'at') this.set(line, { phase: 'due', thread: thread.id }, true);
    else if (isInside) return;
    else if (when.kind === 'between') this.open(line, state, { thread: thread.id });
    else this.open(line, state, this.calls.open(thread, inlined.get(line)));
  }

  private open(line: number, state: UnsentLine, window: SignalWindow): void {
    this.set(line, { ...state, windows: [...state.windows, window], hasOpened: true }, true);
  }

  private replace(line: number, window: SignalWindow, rest: SignalWindow | undefined): void {
    const state = this.state[line] as UnsentLine;
    const windows = state.windows.flatMap((each) => (each === window ? (rest ?? []) : each));
    this.set(line, { ...state, windows }, false);
    // An inlined copy may go on after some of its caller's instructions.
    const { when } = this.signals[line];
    if (!rest && !window.inlined && 'hit' in when && when.hit !== undefined) this.drop(line);
  }

  private windowOf(line: number, { id }: Thread): SignalWindow | undefined {
    for (const window of this.windowsOf(line)) if (window.thread === id) return window;
    return undefined;
  }

  private awaiting(line: number, { name }: Thread): UnsentLine | undefined {
    const state = this.state[line];
    return state.phase === 'unsent' && (this.signals[line].thread ?? name) === name ? state : undefined;
  }

  private probesIn(modules: readonly Module[]): Probes {
    return cached(this.probesByModules, modules, () => placeProbes(this.world.scenario, modules));
  }

  /** What only takes options away from the other threads need not be shown to them. */
  private set(line: number, state: LineState, concernsOthers: boolean): void {
    this.state = Object.freeze(this.state.with(line, state));
    if (concernsOthers) this.world.touch(EVERYTHING, true);
  }
}
