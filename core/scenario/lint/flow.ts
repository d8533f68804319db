import type { Assembly } from '../../assembler/assembly';
import type { LiftedInstruction } from '../../cpu/micro-ops';
import { directTarget } from '../../static-analysis/control-flow';
import { type Known, numberIn } from '../../static-analysis/known-values';
import type { LiftedCode } from '../../static-analysis/lifted-code';
import type { Address } from '../../support/architecture';
import type { Scenario } from '../scenario';
import { intersect, type KnownRegisters, NOTHING_KNOWN, registersAfter, valuesOf } from './known-registers';

const FINAL_CALLS = ['SYS_exit', 'SYS_exit_group', 'SYS_rt_sigreturn'];

/**
 * Follows every path through assembled code, with what is known of the registers along it. Where it cannot tell
 * whether something runs, it says that it may.
 */
export class FlowAnalysis {
  /** The instructions that may run. */
  readonly reachable: ReadonlySet<Address>;
  /** Those whose address is used as a value, as a handler's is. */
  readonly pointedAt = new Set<Address>();

  private readonly before = new Map<Address, KnownRegisters>();
  private readonly queue: Address[] = [];
  private readonly starts: ReadonlyMap<Address, number>;
  private readonly finalCalls: ReadonlySet<bigint | undefined>;

  /** `entries` are where threads start, and any other places that control can get to from outside the code. */
  constructor(
    private readonly code: LiftedCode,
    private readonly assembly: Assembly,
    { constants, kernel }: Scenario,
    entries: readonly Address[],
  ) {
    this.starts = new Map(assembly.instructions.map(({ address }, index) => [address, index]));
    this.finalCalls = new Set((kernel.finalCalls ?? FINAL_CALLS).flatMap((name) => constants.get(name) ?? []));

    for (const entry of entries) this.reach(entry, NOTHING_KNOWN);
    this.findPointersInData();
    this.settle();
    this.reachable = new Set(this.before.keys());

    // Code that nothing calls yet deserves the other warnings all the same.
    for (const { address } of assembly.instructions) {
      if (this.before.has(address)) continue;
      this.reach(address, NOTHING_KNOWN);
      this.settle();
    }
  }

  registersAt(address: Address): KnownRegisters {
    return this.before.get(address) ?? NOTHING_KNOWN;
  }

  valuesIn(instruction: LiftedInstruction): (Known | undefined)[] {
    const { convention } = this.code.instructionSet;
    return valuesOf(instruction, this.registersAt(instruction.address), convention, this.assembly.image);
  }

  /** The number of the system call that this instruction makes, if it makes one and that is known. */
  systemCallOf({ address, flow }: LiftedInstruction): bigint | undefined {
    if (flow.kind !== 'trap' || flow.exception !== 'system-call') return undefined;
    return numberIn(this.registersAt(address).get(this.code.instructionSet.convention.systemCall.number));
  }

  neverReturns(instruction: LiftedInstruction): boolean {
    return this.finalCalls.has(this.systemCallOf(instruction));
  }

  private settle(): void {
    // In order of discovery, so that most instructions are visited once, after the ones before them.
    for (const address of this.queue) {
      const instruction = this.code.at(address);
      if (instruction) this.visit(instruction);
    }
    this.queue.length = 0;
  }

  private visit(instruction: LiftedInstruction): void {
    const { address, length, flow, writes, stores } = instruction;
    const values = this.valuesIn(instruction);
    const after = registersAfter(instruction, this.registersAt(address), values, this.code.instructionSet.convention);
    const target = directTarget(instruction);
    const next = address + length;

    if (target !== undefined) this.reach(target, flow.kind === 'call' ? NOTHING_KNOWN : after);
    else if (flow.kind === 'jump') this.reachRestOfRoutine(address);
    // A call or a system call saves its return address, which makes no pointer of it.
    if (flow.kind !== 'call' && flow.kind !== 'trap')
      for (const { value } of [...writes, ...stores]) this.notePointer(numberIn(values[value]));
    if (flow.kind === 'jump' || flow.kind === 'return' || this.neverReturns(instruction)) return;

    // An instruction that always faults counts as going on, since a handler may step over it.
    this.reach(next, after);
    // Some kernels skip a jump after a system call that succeeds.
    const following = flow.kind === 'trap' ? this.code.at(next) : undefined;
    if (following?.flow.kind === 'jump') this.reach(next + following.length, NOTHING_KNOWN);
  }

  private reach(address: Address, registers: KnownRegisters): void {
    const earlier = this.before.get(address);
    const merged = earlier ? intersect(earlier, registers) : registers;
    if (merged === earlier) return;
    this.before.set(address, merged);
    // Data among the code is not followed for long: only as far as a few hand-encoded instructions would go.
    if (this.starts.has(address) || this.before.size < 2 * this.starts.size + 1000) this.queue.push(address);
  }

  /** A computed jump is most likely a switch, whose table holds offsets that look like nothing. */
  private reachRestOfRoutine(jump: Address): void {
    const { instructions, image } = this.assembly;
    const routine = image.symbols.nearest(jump);
    const inRoutine = (index: number): boolean =>
      index >= 0 && index < instructions.length && image.symbols.nearest(instructions[index].address) === routine;
    const position = this.starts.get(jump) ?? -2;
    for (const step of [-1, 1]) {
      for (let index = position + step; inRoutine(index); index += step) {
        const { address } = instructions[index];
        if (!this.before.has(address)) this.reach(address, NOTHING_KNOWN);
        // Another computed jump will see to what lies beyond it.
        const other = this.code.at(address);
        if (other?.flow.kind === 'jump' && directTarget(other) === undefined) break;
      }
    }
  }

  private notePointer(value: bigint | number | undefined): void {
    const address = Number(value);
    if (!this.starts.has(address)) return;
    this.pointedAt.add(address);
    this.reach(address, NOTHING_KNOWN);
  }

  private findPointersInData(): void {
    const { instructions, image, threadLocals } = this.assembly;
    const [first, last] = [instructions.at(0)?.address ?? 0, instructions.at(-1)?.address ?? 0];
    for (const { bytes } of threadLocals ? [...image.segments, threadLocals] : image.segments) {
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      // Assembled code lies below 4 GiB, so the low half of a pointer is all of it.
      for (let offset = 0; offset + 4 <= bytes.length; offset++) {
        const word = view.getUint32(offset, true);
        if (word >= first && word <= last) this.notePointer(word);
      }
    }
  }
}
