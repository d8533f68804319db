import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Debugger } from '../../core/debug/debugger';
import { eventTitle, tellEvent, tellOutcome, tellVerdict } from '../../core/debug/narration';
import type { BreakpointKind, Stop } from '../../core/debug/stop';
import type { Machine } from '../../core/machine/machine';
import type { Outcome } from '../../core/machine/outcome';
import type { MachineThread } from '../../core/machine/thread';
import { itemsOf } from '../../core/support/log';
import type { Client } from '../client/client';
import type { CustomEvents } from '../protocol';

const BREAKPOINT_REASONS: Record<BreakpointKind, string> = {
  line: 'breakpoint',
  function: 'function breakpoint',
  instruction: 'instruction breakpoint',
  data: 'data breakpoint',
};

/** Tells the client what one run does. What it prints, it prints once, however often the run is replayed. */
export class Announcer {
  private readonly machine: Machine;
  private readonly decoders = { stdout: new TextDecoder(), stderr: new TextDecoder() };
  private outputsShown = 0;
  private readonly warningsShown = new Set<string>();
  private threadsShown: ReadonlySet<number>;
  private futureShown = 0;
  /** The first revision that this run's events carry. */
  private readonly firstRevision: number;

  constructor(
    private readonly client: Client,
    private readonly target: Debugger,
    /** That of the run that a restart replaces. */
    previous?: Announcer,
  ) {
    this.threadsShown = previous?.threadsShown ?? new Set();
    this.firstRevision = previous ? previous.revision + 1 : 0;
    this.machine = target.machine;
  }

  private get revision(): number {
    return this.firstRevision + this.target.history.revision;
  }

  /** The live ones, and one whose end the run has stopped at. */
  get threads(): MachineThread[] {
    return this.machine.threads.filter(({ id, exited }) => !exited || id === this.target.stop.thread);
  }

  output(): void {
    const { machine, client } = this;
    const { revision, branchStep } = this.target.history;
    if (revision !== this.futureShown) {
      let shared = machine.output;
      while (shared && shared.last.step > branchStep) shared = shared.before;
      this.outputsShown = Math.min(this.outputsShown, shared?.length ?? 0);
      this.futureShown = revision;
    }

    const pieces: DebugProtocol.OutputEvent['body'][] = [];
    for (const { stream, bytes } of itemsOf(machine.output, this.outputsShown)) {
      const output = this.decoders[stream].decode(bytes, { stream: true });
      const last = pieces.at(-1);
      if (last?.category === stream) last.output += output;
      else pieces.push({ category: stream, output });
      this.outputsShown++;
    }
    for (const piece of pieces) client.event('output', piece);

    const warnings = machine.warnings.map((gap) => `Not modelled: ${gap}`);
    if (machine.isTruncated) warnings.push('The run has more output or events than are kept. Later ones are not shown');
    for (const warning of warnings) {
      if (!this.warningsShown.has(warning)) client.say(`warning: ${warning}`);
      this.warningsShown.add(warning);
    }
  }

  position(): void {
    const { machine, target } = this;
    const position: CustomEvents['sigstep/position'] = {
      scenario: this.client.paths.toClient(machine.scenario.file),
      step: machine.steps,
      threadId: target.stop.thread,
      revision: this.revision,
    };
    this.client.event('sigstep/position', position);
  }

  continued(): void {
    this.client.event('continued', { threadId: this.target.stop.thread, allThreadsContinued: true });
  }

  stopped(stop: Stop): void {
    const { client, machine } = this;
    for (const note of stop.notes ?? []) client.say(note);
    const { outcome } = machine;
    if (stop.reason === 'failure' && outcome) {
      client.say(tellOutcome(machine, outcome), 'stderr', outcome.kind === 'failed' ? outcome.failure.span : undefined);
    }
    this.threadChanges();
    this.position();
    const hitBreakpointIds = stop.breakpoints?.length ? stop.breakpoints.map(({ id }) => id) : undefined;
    client.event('stopped', {
      ...this.reasonFor(stop),
      threadId: stop.thread,
      allThreadsStopped: true,
      hitBreakpointIds,
    });
  }

  ended(outcome: Outcome): void {
    const { client, machine } = this;
    client.say(tellVerdict(machine, outcome));
    const { ending } = machine.threads[0].process;
    const exitCode = ending ? (ending.kind === 'exit' ? ending.status : 128 + ending.signal) : 1;
    client.event('exited', { exitCode });
    client.event('terminated');
  }

  private threadChanges(): void {
    const now = new Set(this.threads.map(({ id }) => id));
    for (const threadId of now) {
      if (!this.threadsShown.has(threadId)) this.client.event('thread', { reason: 'started', threadId });
    }
    for (const threadId of this.threadsShown) {
      if (!now.has(threadId)) this.client.event('thread', { reason: 'exited', threadId });
    }
    this.threadsShown = now;
  }

  private reasonFor({
    reason,
    event,
    breakpoints,
  }: Stop): Pick<DebugProtocol.StoppedEvent['body'], 'reason' | 'description' | 'text'> {
    const { machine } = this;
    const { outcome } = machine;
    if (event) {
      return {
        reason: 'exception',
        description: `Paused on ${eventTitle(machine, event)}`,
        text: tellEvent(machine, event),
      };
    }
    if (reason === 'failure' && outcome) {
      const description = outcome.kind === 'failed' ? `Paused on ${outcome.failure.kind}` : 'Cannot go on';
      return { reason: 'exception', description, text: tellOutcome(machine, outcome) };
    }
    if (reason === 'start') return { reason: 'entry', description: 'Paused at the start of the run' };
    return { reason: reason === 'breakpoint' ? BREAKPOINT_REASONS[breakpoints?.[0].kind ?? 'line'] : reason };
  }
}
