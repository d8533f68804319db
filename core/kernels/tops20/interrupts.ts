import { PC_SLOT } from '../../cpu/registers';
import { fromLittleEndian } from '../../image/byte-reader';
import { MemoryFault } from '../../memory/address-space';
import { type Address, hex, toAddress } from '../../support/architecture';
import type { Thread } from '../kernel-host';
import { Channel, channelsIn, isPanic, LEVEL_COUNT, maskOf, signalOf } from './channels';
import { CHNTAB_LEVEL_SHIFT, PC_USR_BIT } from './constants';
import { type Fork, forkOf, type Tops20System } from './state';

/* The software interrupt (PSI) system: requesting an interrupt, taking it, and dismissing it. */

const WORD = 8;
const PC_USR = 1n << PC_USR_BIT;

export interface InterruptVector {
  readonly channel: number;
  readonly level: number;
  readonly routine: Address;
}

/** `read` is the guest's view of memory, for a step. `inspect` is for questions about the state. */
type Sight = 'read' | 'inspect';

/** The channel's entry in CHNTAB, unless it gives no level. */
export function vectorOf(
  monitor: Tops20System,
  thread: Thread,
  channel: number,
  sight: Sight,
): InterruptVector | undefined {
  const { tables } = forkOf(monitor, thread);
  if (!tables) return undefined;
  const address = tables.chntab + WORD * channel;
  let bytes: Uint8Array;
  try {
    bytes = sight === 'read' ? thread.process.space.read(address, WORD) : monitor.host.inspect(thread, address, WORD);
  } catch (error) {
    if (error instanceof MemoryFault) return undefined;
    throw error;
  }
  const entry = fromLittleEndian(bytes);
  const level = Number(entry >> CHNTAB_LEVEL_SHIFT);
  const routine = toAddress(BigInt.asUintN(Number(CHNTAB_LEVEL_SHIFT), entry));
  return level >= 1 && level <= LEVEL_COUNT ? { channel, level, routine } : undefined;
}

/** Why an interrupt at this level has to wait, if it does. Level 1 is the highest. */
export function obstacleTo(fork: Fork, level: number): string | undefined {
  if (!fork.enabled) return 'the interrupt system is off';
  const current = fork.breaks.at(-1);
  return current && current.level <= level ? `level ${current.level} has had no DEBRK` : undefined;
}

/** The interrupt to take now: the fork's own fault, or else the lowest channel of the highest level. */
export function nextInterrupt(monitor: Tops20System, thread: Thread, sight: Sight): InterruptVector | undefined {
  const fork = forkOf(monitor, thread);
  if (fork.waiting === 0n || !fork.enabled) return undefined;
  let best: InterruptVector | undefined;
  for (const channel of channelsIn(fork.waiting)) {
    const vector = vectorOf(monitor, thread, channel, sight);
    if (!vector || obstacleTo(fork, vector.level)) continue;
    if (channel === fork.raised) return vector;
    if (!best || vector.level < best.level) best = vector;
  }
  return best;
}

/** An interrupt from outside the fork, or from an IIC. */
export function initiate(monitor: Tops20System, thread: Thread, channel: number, origin = ''): void {
  if (channel !== 0) monitor.host.record('arrived', thread, channel, `on channel ${channel}${origin}`);
  request(monitor, thread, channel, `an interrupt on panic channel ${channel}`);
}

/** An interrupt that the fork's own instruction causes. */
export function raise(monitor: Tops20System, thread: Thread, channel: number, cause: string): void {
  if (request(monitor, thread, channel, cause)) forkOf(monitor, thread).raised = channel;
}

/** True if the interrupt will be taken at once. */
function request(monitor: Tops20System, thread: Thread, channel: number, cause: string): boolean {
  const { host } = monitor;
  const fork = forkOf(monitor, thread);
  const signal = signalOf(channel);
  const isActive = (fork.active & maskOf(channel)) !== 0n;
  const vector = isActive ? vectorOf(monitor, thread, channel, 'read') : undefined;
  const unready = `channel ${channel} ${isActive ? 'has no level in CHNTAB' : 'is not active'}`;
  const obstacle = vector ? obstacleTo(fork, vector.level) : unready;

  if (obstacle && isPanic(channel)) {
    host.endProcess(thread.process, { kind: 'killed', signal: channel, detail: `${cause}, while ${obstacle}` });
  } else if (!vector) {
    host.record('dropped', thread, signal, obstacle);
  } else if (fork.waiting & maskOf(channel)) {
    host.record('merged', thread, signal, `channel ${channel} is already waiting`);
  } else {
    fork.waiting |= maskOf(channel);
    if (obstacle) host.record('masked', thread, signal, obstacle);
  }
  return !obstacle;
}

export function channelOfFault({ access }: Pick<MemoryFault, 'access'>): number {
  return access === 'write' ? Channel.ICIWR : Channel.ICIRD;
}

/** Stores the flags and PC where LEVTAB says, and goes to the channel's routine. Nothing goes on the stack. */
export function takeInterrupt(
  monitor: Tops20System,
  thread: Thread,
  { channel, level, routine }: InterruptVector,
): void {
  const { host } = monitor;
  const { registers, process } = thread;
  const fork = forkOf(monitor, thread);
  const traits = monitor.port;
  const suspended = fork.context;
  const pc = registers.get(PC_SLOT);
  const flags = traits.readFlags(registers) | (suspended ? 0n : PC_USR);
  const words = BigUint64Array.of(flags, pc, ...traits.savedWithPc.map((slot) => registers.get(slot)));

  let block: Address;
  try {
    block = toAddress(process.space.readUint(fork.tables!.levtab + WORD * (level - 1), WORD));
    process.space.write(block, new Uint8Array(words.buffer));
  } catch (error) {
    if (!(error instanceof MemoryFault)) throw error;
    const detail = `LEVTAB gives level ${level} no place for its PC: cannot ${error.access} ${hex(error.address)}`;
    return host.endProcess(process, { kind: 'killed', signal: channelOfFault(error), detail });
  }

  const sp = registers.address(host.instructionSet.convention.stackPointer);
  fork.breaks.push({ level, channel, block, pc, sp, suspended });
  fork.waiting &= ~maskOf(channel);
  fork.context = fork.raised = undefined;
  const mode = suspended ? `a monitor-mode PC${suspended.jsys ? `, in ${suspended.jsys}` : ''}` : 'a user-mode PC';
  host.record('delivered', thread, signalOf(channel), `channel ${channel} at level ${level}, with ${mode}`);
  registers.pc = routine;
}

/** DEBRK. A monitor-mode PC that is as it was stored continues the JSYS, and any other PC aborts it. */
export function dismissInterrupt(monitor: Tops20System, thread: Thread): void {
  const { host } = monitor;
  const { registers, process } = thread;
  const fork = forkOf(monitor, thread);
  const traits = monitor.port;
  const { level, channel, block, pc: storedPc, suspended } = fork.breaks.at(-1)!;
  const word = (index: number): bigint => process.space.readUint(block + WORD * index, WORD);
  const [flags, pc] = [word(0), word(1)];
  const saved = traits.savedWithPc.map((_, index) => word(2 + index));

  const continues = suspended !== undefined && pc === storedPc && (flags & PC_USR) === 0n;
  fork.breaks.pop();
  fork.context = continues ? suspended : undefined;
  traits.savedWithPc.forEach((slot, index) => registers.set(slot, saved[index]));
  if (!traits.writeFlags(registers, flags)) host.unsupported('a DEBRK that sets the trap or alignment-check flag');
  registers.set(PC_SLOT, pc);

  const jsys = suspended?.returning ? undefined : suspended?.jsys;
  const outcome = jsys && continues ? `, which continues ${jsys}` : pc === storedPc ? '' : ', to a new PC';
  host.record('returned', thread, signalOf(channel), `DEBRK from level ${level}${outcome}`);
  if (jsys && !continues) host.record('interrupted', thread, signalOf(channel), `the DEBRK aborts ${jsys}`);
}
