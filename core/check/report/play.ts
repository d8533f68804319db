import type { Machine } from '../../machine/machine';
import type { Failure, MachineEvent } from '../../monitors/monitor';
import { DEFAULT_LIMITS } from '../../scenario/scenario';
import type { Run } from '../../schedule/run';
import { scheduleTextOf } from '../../schedule/transcribe';
import { itemsOf } from '../../support/log';
import type { Supervision } from '../supervision';
import type { Report, ReportEvent, ReportFailure } from './report';
import { type Preemption, tellStory } from './story';
import { reportPlace, signalLineText } from './wording';

const STEPS_A_SLICE = 1 << 22;
/** By the clock, since one step may be a system call that moves megabytes. */
const SLICE_MS = 50;
const MOST_PREEMPTIONS_TOLD = 1000;

export interface Played extends Pick<Report, 'steps' | 'events' | 'output' | 'failure'> {
  /** Why it has no outcome, if it has none. */
  readonly stopped?: string;
  /** Some of its events or output were not kept. */
  readonly truncated: boolean;
}

/** Takes a run to its end, and words what happened. `driver` is the run itself, or something that watches over it. */
export async function play(
  run: Run,
  driver: { advance(budget: number): unknown },
  supervision: Supervision,
  limit = run.scenario.limits.steps ?? DEFAULT_LIMITS.steps,
): Promise<Played> {
  const { machine } = run;
  const preemptions: Preemption[] = [];
  const waits = new Set<number>();
  let stopped: string | undefined;
  let sliceEnd = performance.now() + SLICE_MS;

  while (!machine.outcome && !stopped) {
    const { current, steps, needsChoice, events } = machine;
    const blocked = machine.liveThreads.filter((thread) => machine.activity(thread) === 'blocked');
    driver.advance(Math.min(STEPS_A_SLICE, limit - steps));
    const news = itemsOf(machine.events, events?.length);
    const isStart = steps === 0 && !news.some(({ name }) => name === 'split-access');
    // The switches of a livelock's lap only show that no thread is starved.
    const isForced = machine.current !== current && !needsChoice && !isStart && !run.progress.cycle;
    if (isForced && preemptions.length < MOST_PREEMPTIONS_TOLD) {
      const place = reportPlace(current.process.modules, current.registers.pc);
      preemptions.push({ step: machine.steps, from: current.name, to: machine.current.name, ...place });
    }
    for (const { name, thread, step } of news) {
      if (name === 'arrived' && blocked.some(({ id }) => id === thread)) waits.add(step);
    }
    if (machine.outcome) break;
    if (machine.steps >= limit) {
      stopped = `The run was still going after ${limit} steps; "limit steps" raises that budget`;
    } else if (performance.now() >= sliceEnd) {
      stopped = await supervision.reasonToStop();
      sliceEnd = performance.now() + SLICE_MS;
    }
  }

  const events = itemsOf(machine.events).map((event) => reportEvent(machine, event));
  const failed = machine.outcome?.kind === 'failed' ? machine.outcome.failure : undefined;
  const failure =
    failed && reportFailure(run, failed, [...tellStory(events, preemptions, waits), ...tellUnsent(machine)]);
  return {
    steps: machine.steps,
    events,
    output: outputOf(machine),
    failure,
    stopped,
    truncated: machine.isTruncated,
  };
}

/** An `expect` line is often false for no other reason. */
function tellUnsent(machine: Machine): string[] {
  const { scenario, outcome } = machine;
  if (outcome?.kind !== 'failed' || outcome.failure.kind !== 'assertion' || !outcome.ending) return [];
  return scenario.signals
    .filter((_, line) => !machine.sentLines().includes(line))
    .map((line) => `The run ends without sending ${signalLineText(scenario, line)} (line ${line.span.start.line})`);
}

function reportEvent(
  { scenario, threads }: Machine,
  { step, thread, name, signal, pc, detail }: MachineEvent,
): ReportEvent {
  const { name: threadName, process } = threads[thread - 1];
  const signalName = signal === undefined ? undefined : scenario.signalNames.name(signal);
  return {
    step,
    thread: threadName,
    name,
    signal: signalName,
    signalNumber: signal,
    ...reportPlace(process.modules, pc),
    detail,
  };
}

function reportFailure(run: Run, { kind, message, thread: id, span }: Failure, story: string[]): ReportFailure {
  const { machine, scenario } = run;
  const thread = machine.thread(id);
  return {
    kind,
    message,
    schedule: scheduleTextOf(run),
    expected: scenario.expectations.some((line) => line.kind === 'failure' && line.failure === kind),
    thread: thread.name,
    source: span
      ? { file: span.file, line: span.start.line }
      : reportPlace(thread.process.modules, machine.placeOf(thread).pc).source,
    story,
  };
}

function outputOf(machine: Machine): string | undefined {
  const decoder = new TextDecoder();
  const pieces = itemsOf(machine.output).map(({ bytes }) => decoder.decode(bytes, { stream: true }));
  return pieces.length === 0 ? undefined : pieces.join('') + decoder.decode();
}
