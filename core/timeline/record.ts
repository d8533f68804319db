import { basename } from 'pathe';
import { placeText, reportPlace } from '../check/report/wording';
import { type Controls, Supervision } from '../check/supervision';
import { AccessWatcher, type DataRange } from '../debug/watchpoints/access-watcher';
import { tellOutcome } from '../debug/narration';
import type { ReadListener } from '../machine/effects';
import type { Machine } from '../machine/machine';
import type { MachineEvent } from '../monitors/monitor';
import type { Scenario } from '../scenario/scenario';
import { nodesOf } from '../scenario/survey';
import { Run } from '../schedule/run';
import type { Files } from '../support/files';
import { itemsOf } from '../support/log';
import { arrowsOf } from './arrows';
import { LaneRecorder } from './lane-recorder';
import type { Timeline, TimelineEnding, TimelineEvent } from './timeline';
import { TrackWriter } from './tracks';

export const MOST_LANES = 64;
export const MOST_EVENTS_DRAWN = 250_000;
export const MOST_CHANGES_DRAWN = 1_000_000;
/** Bounds the time taken where every step has to be looked at. */
export const MOST_SAMPLES = 10_000_000;

const SAMPLES_A_SLICE = 20_000;
const LONGEST_STRIDE = 1 << 16;
/** A watch often hangs on a register that is set just after a system call, so the steps after one are taken singly. */
const CLOSE_LOOK = 1000;
const MOST_STEPS_LOOKED_AT = 100_000;

export interface TimelineOptions extends Controls {
  readonly schedule?: string;
  /** The picture ends here if the run has not. */
  readonly steps: number;
}

/** Replays a schedule and notes all that a timeline shows. Throws an `InputError` for a garbled schedule. */
export async function recordTimeline(scenario: Scenario, files: Files, options: TimelineOptions): Promise<Timeline> {
  const recorder = new Recorder(new Run(scenario, files, { schedule: options.schedule }));
  const supervision = new Supervision(options);
  let stopped: string | undefined;
  while (!stopped && !recorder.recordSlice(options.steps)) stopped = await supervision.reasonToStop();
  return recorder.finish(stopped);
}

type Watched = DataRange & { readonly access: 'write' };

class Recorder {
  private readonly machine: Machine;
  private readonly writer = new TrackWriter();
  private readonly lanes: LaneRecorder[] = [];
  private readonly events: TimelineEvent[] = [];
  private readonly places = new WeakMap<object, Map<number, string>>();
  /** Nothing but a look after every step would see the changes. */
  private readonly alwaysSingle: boolean;
  private newEvents: MachineEvent[];
  private samples = 0;
  private lookUntil = CLOSE_LOOK;
  private stepsLookedAt = 0;

  /** Stops the machine before a store to what the watches read, which is how a long run is drawn exactly. */
  private watcher = new AccessWatcher<Watched>([]);
  private watched: Watched[] = [];
  private reads: Watched[] = [];
  private readonly listener: ReadListener = {
    memory: ({ id }, address, size) => void this.reads.push({ space: id, address, size, access: 'write' }),
    kernel: () => undefined,
  };

  constructor(private readonly run: Run) {
    const { machine, scenario } = run;
    this.machine = machine;
    const refcount = scenario.watches.find(({ name }) => name === 'refcount');
    const isInRegister = refcount && nodesOf(scenario, refcount.expression).every(({ kind }) => kind !== 'memory');
    const usesRegister = refcount && nodesOf(scenario, refcount.expression).some(({ kind }) => kind === 'register');
    this.alwaysSingle = scenario.kernel.signalsInUserMode || (!!isInRegister && !!usesRegister);
    this.newEvents = itemsOf(machine.events);
    machine.keep(false, false);
    machine.attach({ event: (event) => this.newEvents.push(event) });
    this.sample();
  }

  /** True once there is no more to record. */
  recordSlice(lastStep: number): boolean {
    const { machine, run } = this;
    const end = this.samples + SAMPLES_A_SLICE;
    while (!machine.outcome && machine.steps < lastStep && !this.excess()) {
      if (this.samples >= end) return false;
      const { current, steps } = machine;
      const stride = Math.min(this.stride(), lastStep - steps);
      const pause = run.advance(stride);
      // The step of a split is the first part of an instruction.
      if (pause === 'kernel' && !current.split) {
        this.lanes.at(current.id - 1)?.noteKernelStep();
        if (this.stepsLookedAt < MOST_STEPS_LOOKED_AT) this.lookUntil = machine.steps + CLOSE_LOOK;
      }
      if (stride === 1) this.stepsLookedAt++;
      // A long stride takes as long as many samples, and must not keep a slice going.
      this.samples += Math.floor((machine.steps - steps) / 1024);
      this.sample();
    }
    return true;
  }

  finish(stopped: string | undefined): Timeline {
    const { machine, events } = this;
    const { title, file } = machine.scenario;
    const ending = this.ending(stopped ?? this.excess());
    const hidden = machine.threads.length - this.lanes.length;
    return {
      title: title ?? basename(file),
      steps: machine.steps,
      lanes: this.lanes.map(({ lane }) => lane),
      phases: this.writer.phases,
      events,
      arrows: arrowsOf(events),
      ending: hidden > 0 ? { ...ending, text: `${ending.text}. ${hidden} more threads are not shown` } : ending,
    };
  }

  private ending(cut: string | undefined): TimelineEnding {
    const { machine } = this;
    const { outcome } = machine;
    if (!outcome) {
      const text = `The run goes on past step ${machine.steps}`;
      return cut ? { kind: 'cut', text: `${text}. ${cut}` } : { kind: 'paused', text };
    }
    const kind = outcome.kind === 'finished' || outcome.kind === 'failed' ? outcome.kind : 'incomplete';
    return { kind, text: tellOutcome(machine, outcome) };
  }

  private excess(): string | undefined {
    if (this.events.length >= MOST_EVENTS_DRAWN) return `A timeline holds ${MOST_EVENTS_DRAWN} events`;
    if (this.writer.changes >= MOST_CHANGES_DRAWN) return `A timeline holds ${MOST_CHANGES_DRAWN} changes of state`;
    return this.samples >= MOST_SAMPLES ? 'Drawing more would take too long' : undefined;
  }

  private stride(): number {
    const { steps, current } = this.machine;
    const handlerStart = this.lanes.at(current.id - 1)?.handlerStart ?? -Infinity;
    return this.alwaysSingle || steps < this.lookUntil || steps < handlerStart + CLOSE_LOOK ? 1 : LONGEST_STRIDE;
  }

  private sample(): void {
    const { machine, lanes } = this;
    while (lanes.length < Math.min(MOST_LANES, machine.threads.length)) {
      lanes.push(new LaneRecorder(machine, machine.threads[lanes.length], this.writer, this.listener));
    }
    for (const event of this.newEvents) {
      if (event.thread > lanes.length) continue;
      const drawn = this.eventOf(event);
      this.events.push(drawn);
      lanes[drawn.lane].noteEvent(drawn);
    }
    this.newEvents = [];
    this.reads = [];
    for (const lane of lanes) lane.sample();
    this.samples += lanes.length;
    this.watchReads();
  }

  private watchReads(): void {
    const { reads, watched } = this;
    const isWatched = ({ space, address, size }: Watched, index: number): boolean =>
      watched[index].space === space && watched[index].address === address && watched[index].size === size;
    if (reads.length === watched.length && reads.every(isWatched)) return;
    this.watched = reads;
    this.machine.detach(this.watcher);
    this.watcher = new AccessWatcher(reads);
    this.watcher.isOn = true;
    this.machine.attach(this.watcher);
  }

  private eventOf({ step, thread, name, signal, pc, detail }: MachineEvent): TimelineEvent {
    const { scenario, threads } = this.machine;
    const { modules } = threads[thread - 1].process;
    const places = this.places.get(modules) ?? new Map<number, string>();
    const place = places.get(pc) ?? placeText(reportPlace(modules, pc));
    this.places.set(modules, places.set(pc, place));
    const signalName = signal === undefined ? undefined : scenario.signalNames.name(signal);
    return { step, lane: thread - 1, name, signal: signalName, place, detail };
  }
}
