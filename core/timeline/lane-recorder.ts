import { formatProtection } from '../debug/views/format';
import type { ReadListener } from '../machine/effects';
import type { Machine } from '../machine/machine';
import type { MachineThread } from '../machine/thread';
import { Protection } from '../memory/address-space';
import { tryEvaluate } from '../scenario/conditions';
import type { Expression, ExpressionContext } from '../scenario/expression';
import { type Address, toAddress } from '../support/architecture';
import { BLANK, type ThreadLane, type TimelineEvent } from './timeline';
import { emptyTrack, type TrackWriter } from './tracks';

/** Older ones were left behind by handlers that never returned. */
const MOST_NESTED = 256;

/** The application's handler, as it stood at its `handled` event. */
interface ApplicationHandler {
  readonly signal: string;
  readonly step: number;
  readonly sp: Address;
  readonly returnAddress?: Address;
  readonly kernelDepth: number;
}

/** Writes one thread's tracks. */
export class LaneRecorder {
  private readonly activity = emptyTrack('thread');
  private readonly handler = emptyTrack('signal frame');
  private readonly application = emptyTrack('handler');
  private readonly depth = emptyTrack('refcount');
  private readonly page = emptyTrack('fault_page');
  private readonly context: ExpressionContext;
  private readonly refcount: Expression | undefined;
  private readonly faultPage: Expression | undefined;
  /** The signal frames in progress, outermost first, each by its signal if an event has named one. */
  private readonly frames: string[] = [];
  /** Where user code builds the frame, it comes some steps after its `delivered` event, or with none at all. */
  private delivered = '';
  private readonly handlers: ApplicationHandler[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly thread: MachineThread,
    private readonly writer: TrackWriter,
    listener: ReadListener,
  ) {
    this.context = machine.contextOf(thread, listener);
    const watchNamed = (name: string): Expression | undefined =>
      machine.scenario.watches.find((watch) => watch.name === name)?.expression;
    this.refcount = watchNamed('refcount');
    this.faultPage = watchNamed('fault_page');
  }

  get lane(): ThreadLane {
    const others = [this.handler, this.application, this.depth, this.page].filter(({ steps }) => steps.length > 0);
    return { name: this.thread.name, tracks: [this.activity, ...others] };
  }

  /** When the innermost application handler started, if one is running. */
  get handlerStart(): number | undefined {
    return this.handlers.at(-1)?.step;
  }

  /** For an event of the machine's last step. */
  noteEvent({ name, signal = '', step }: TimelineEvent): void {
    if (name === 'delivered') this.delivered = signal;
    if (name === 'deferred') this.delivered = '';
    if (name !== 'handled') return;
    const { machine, thread, frames, handler } = this;
    const depthBefore = frames.length;
    const kernelDepth = this.followFrames();
    if (frames.at(-1) === '') {
      frames[kernelDepth - 1] = signal;
      const start = depthBefore === kernelDepth ? handler.steps[handler.steps.length - 1] : step;
      this.writer.set(handler, start, this.nestedPhase('handler', kernelDepth, signal));
    }
    const { stackPointer, linkRegister } = machine.instructionSet.convention;
    const returnAddress = linkRegister === undefined ? undefined : thread.registers.address(linkRegister);
    this.handlers.push({ signal, step, sp: thread.registers.address(stackPointer), returnAddress, kernelDepth });
    if (this.handlers.length > MOST_NESTED) this.handlers.shift();
  }

  /** The machine's last step was the kernel's work for this thread. */
  noteKernelStep(): void {
    this.writer.set(this.activity, this.machine.steps - 1, this.writer.phase('kernel', 'kernel'));
  }

  sample(): void {
    const { machine, thread, writer } = this;
    const { steps } = machine;
    const activity = machine.activity(thread);
    if (activity === 'exited') {
      for (const track of [this.activity, this.handler, this.application, this.depth, this.page]) {
        writer.set(track, steps, BLANK);
      }
      return;
    }
    const tone = activity === 'blocked' ? activity : thread === machine.current ? 'running' : 'ready';
    writer.set(this.activity, steps, writer.phase(tone));

    const { frames, handlers } = this;
    const kernelDepth = this.followFrames();
    while (this.hasLeftHandler(kernelDepth)) handlers.pop();
    writer.set(this.handler, steps, this.nestedPhase('handler', kernelDepth, frames.at(-1)));
    writer.set(this.application, steps, this.nestedPhase('application', handlers.length, handlers.at(-1)?.signal));
    writer.set(this.depth, steps, this.depthPhase());
    writer.set(this.page, steps, this.pagePhase());
  }

  /** Gives how many there are now. */
  private followFrames(): number {
    const { frames } = this;
    const depth = this.machine.kernel.view.handlerDepth(this.thread);
    frames.length = Math.min(frames.length, depth);
    for (; frames.length < depth; this.delivered = '') frames.push(this.delivered);
    return depth;
  }

  private nestedPhase(tone: 'handler' | 'application', depth: number, signal = ''): number {
    if (depth === 0) return BLANK;
    return this.writer.phase(tone, depth > 1 ? `${signal} (${depth} deep)`.trim() : signal);
  }

  /** No event marks its end, but its stack frame goes, however it leaves. */
  private hasLeftHandler(kernelDepth: number): boolean {
    const handler = this.handlers.at(-1);
    if (!handler || handler.step === this.machine.steps) return false;
    // A nested handler may be on another stack.
    if (kernelDepth !== handler.kernelDepth) return kernelDepth < handler.kernelDepth;
    const { registers } = this.thread;
    const sp = registers.address(this.machine.instructionSet.convention.stackPointer);
    return sp > handler.sp || (sp === handler.sp && registers.pc === handler.returnAddress);
  }

  private depthPhase(): number {
    const depth = this.read(this.refcount);
    if (!depth) return BLANK;
    const tone = depth < 0n ? 'negative' : depth === 1n ? 'depth1' : depth === 2n ? 'depth2' : 'depth3';
    return this.writer.phase(tone, String(depth));
  }

  private pagePhase(): number {
    const address = this.read(this.faultPage);
    if (!address) return BLANK;
    const protection = this.thread.process.space.mappingAt(toAddress(address))?.protection;
    if (protection === undefined) return this.writer.phase('closed', 'unmapped');
    return this.writer.phase(protection & Protection.Write ? 'open' : 'closed', formatProtection(protection));
  }

  private read(expression: Expression | undefined): bigint | undefined {
    const value = expression && tryEvaluate(expression, this.context);
    return typeof value === 'bigint' ? value : undefined;
  }
}
