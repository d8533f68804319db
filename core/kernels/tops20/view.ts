import { PC_SLOT, type Registers } from '../../cpu/registers';
import { fromLittleEndian } from '../../image/byte-reader';
import { describeAddress } from '../../image/modules';
import { type Address, toAddress } from '../../support/architecture';
import type { Inspection } from '../../support/inspection';
import type { KernelView } from '../kernel';
import type { Thread } from '../kernel-host';
import { CHANNEL_NAMES, type ChannelMask, channelsIn, isPanic, LEVEL_COUNT, maskOf, signalOf } from './channels';
import { ERRORS, PC_USR_BIT } from './constants';
import { awaitedBy } from './dispatch';
import { nextInterrupt, obstacleTo, vectorOf } from './interrupts';
import { type Break, forkOf, type Tops20System, type MonitorContext } from './state';
import { OUTPUT_CAPACITY } from './terminal-calls';

function formatChannels(mask: ChannelMask): string {
  return `{${channelsIn(mask).map(CHANNEL_NAMES.name).join(', ')}}`;
}

function describeMode(context: MonitorContext | undefined): string {
  if (!context) return 'user';
  return `monitor, ${context.jsys ? `in ${context.jsys}` : 'after an illegal instruction'}`;
}

/** The flags and PC as they are in memory now, which is what a DEBRK goes by. */
function savedPc({ process }: Thread, { block }: Break): { pc: bigint; inUserMode: boolean } {
  const word = (offset: number): bigint => fromLittleEndian(process.space.peek(block + offset, 8));
  return { pc: word(8), inUserMode: ((word(0) >> PC_USR_BIT) & 1n) === 1n };
}

export class MonitorView implements KernelView {
  constructor(private readonly monitor: Tops20System) {}

  signals(thread: Thread): Inspection[] {
    const { enabled, active, waiting, breaks } = forkOf(this.monitor, thread);
    const channels = (): Inspection[] =>
      channelsIn(active).map((channel) => ({
        name: CHANNEL_NAMES.name(channel),
        value: this.describeVector(thread, channel),
      }));
    const inProgress = breaks.map(({ level, channel }) => `${CHANNEL_NAMES.name(channel)} at level ${level}`);
    return [
      { name: 'interrupt system', value: enabled ? 'on' : 'off' },
      { name: 'active channels', value: formatChannels(active), children: active ? channels : undefined },
      { name: 'waiting channels', value: formatChannels(waiting) },
      { name: 'in progress', value: `[${inProgress.join(', ')}]` },
    ];
  }

  kernel(thread: Thread): Inspection[] {
    const { context, tables, lastError } = forkOf(this.monitor, thread);
    const { input, output } = this.monitor.state.terminal;
    return [
      { name: 'mode', value: describeMode(context) },
      ...Array.from({ length: LEVEL_COUNT }, (_, index) => this.levelRow(thread, index + 1)),
      { name: 'LEVTAB', value: tables ? describeAddress(thread.process.modules, tables.levtab) : 'not set' },
      { name: 'CHNTAB', value: tables ? describeAddress(thread.process.modules, tables.chntab) : 'not set' },
      { name: 'last error', value: `${lastError}: ${ERRORS[lastError].text}` },
      { name: 'terminal input', value: JSON.stringify(String.fromCharCode(...input)) },
      { name: 'terminal output', value: `${output} of ${OUTPUT_CAPACITY} characters buffered` },
    ];
  }

  signal(thread: Thread, signal: number): Inspection[] {
    const { active, waiting } = forkOf(this.monitor, thread);
    return [
      { name: 'channel', value: `${signal}${isPanic(signal) ? ', a panic channel' : ''}` },
      { name: 'interrupt', value: active & maskOf(signal) ? this.describeVector(thread, signal) : 'not active' },
      { name: 'waiting', value: waiting & maskOf(signal) ? 'yes' : 'no' },
    ];
  }

  waitingIn(thread: Thread): string {
    const jsys = forkOf(this.monitor, thread).context?.jsys;
    const awaited = awaitedBy(this.monitor, thread);
    return awaited ? `${jsys} for ${awaited}` : (jsys ?? 'user mode');
  }

  kernelFrames(thread: Thread): string[] {
    const fork = forkOf(this.monitor, thread);
    const vector = nextInterrupt(this.monitor, thread, 'inspect');
    const frames = vector ? [`interrupt on channel ${vector.channel}`] : [];
    return fork.context?.jsys ? [...frames, `${fork.context.jsys}%`] : frames;
  }

  handlerDepth(thread: Thread): number {
    return forkOf(this.monitor, thread).breaks.length;
  }

  /**
   * Nothing calls an interrupt routine, and it has no frame: it is the way back for as long as it has nothing on the
   * stack. Beyond that it needs unwind rules of its own.
   */
  signalFrame(thread: Thread, pc: Address, sp: Address): { signal?: number; registers: Registers } | undefined {
    const { breaks } = forkOf(this.monitor, thread);
    const { stackPointer } = this.monitor.host.instructionSet.convention;
    for (const [index, taken] of breaks.entries()) {
      const inner = breaks.at(index + 1);
      const standsAt = inner ? toAddress(inner.pc) : thread.registers.pc;
      const standsOn = inner ? inner.sp : thread.registers.address(stackPointer);
      if (pc !== standsAt || sp !== standsOn || sp < taken.sp) continue;
      const registers = thread.registers.clone();
      registers.set(stackPointer, BigInt(sp));
      // A routine that has unwound the stack is about to DEBRK to some older context.
      registers.set(PC_SLOT, sp === taken.sp ? taken.pc : savedPc(thread, taken).pc);
      return { signal: signalOf(taken.channel), registers };
    }
    return undefined;
  }

  private describeVector(thread: Thread, channel: number): string {
    const fork = forkOf(this.monitor, thread);
    const vector = vectorOf(this.monitor, thread, channel, 'inspect');
    if (!vector) return 'no level in CHNTAB';
    const obstacle = obstacleTo(fork, vector.level);
    return `level ${vector.level}, to ${describeAddress(thread.process.modules, vector.routine)}${obstacle ? `; ${obstacle}` : ''}`;
  }

  private levelRow(thread: Thread, level: number): Inspection {
    const name = `level ${level}`;
    const { breaks } = forkOf(this.monitor, thread);
    const taken = breaks.find((each) => each.level === level);
    if (!taken) return { name, value: breaks.some((each) => each.level < level) ? 'locked out' : 'free' };
    const { pc, inUserMode } = savedPc(thread, taken);
    const place = describeAddress(thread.process.modules, toAddress(pc));
    const children = (): Inspection[] => [
      { name: 'channel', value: String(taken.channel) },
      { name: 'interrupted at', value: describeAddress(thread.process.modules, toAddress(taken.pc)) },
      { name: 'interrupted mode', value: describeMode(taken.suspended) },
      { name: 'PC block', value: describeAddress(thread.process.modules, taken.block) },
    ];
    const value = `${CHANNEL_NAMES.name(taken.channel)}, saved PC ${place} in ${inUserMode ? 'user' : 'monitor'} mode`;
    return { name, value, children };
  }
}
