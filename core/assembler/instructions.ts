import type { Address } from '../support/architecture';
import { numberOf, signed } from './evaluator';
import type { Literal } from './pools';
import { addressOf, type Block, type BlockOffset } from './sections';
import { dialectAdvice } from './source/advice';
import { quote } from './source/operands';
import type { Site } from './source/statement';
import type { AssemblyExpression, SymbolValue } from './symbols';
import { AssemblyError, type EncodingContext, type Evaluated } from './target';
import type { Workspace } from './workspace';

const UNKNOWN: Evaluated = { value: 0n, kind: 'unknown' };
const NO_BYTES = new Uint8Array(0);

interface Operand {
  readonly from: number;
  readonly to: number;
  readonly expression: AssemblyExpression;
  /** Its value, if that was a plain number when the statement was read. */
  readonly early?: Evaluated;
  readonly symbolic: boolean;
  literal?: Literal;
}

/** One instruction, which can be encoded again as addresses settle. */
class Instruction implements EncodingContext {
  readonly syntax: 'att' | 'intel';
  previousLength = 0;
  dependsOnAddresses = false;
  /** Its bytes follow from its text alone. */
  selfContained = true;
  private firstPass = false;
  private distances = '';
  private readonly operands: Operand[] = [];
  private readonly aliases: ReadonlyMap<string, string>;

  constructor(
    private readonly workspace: Workspace,
    private readonly site: Site,
    private readonly mnemonic: string,
    private readonly place: BlockOffset,
  ) {
    this.syntax = site.syntax;
    this.aliases = workspace.registerAliases;
  }

  get address(): Address {
    this.dependsOnAddresses = true;
    return addressOf(this.place);
  }

  encode(): Uint8Array {
    return this.workspace.target.encode(this.mnemonic, this.site.operands, this);
  }

  /** Its length in this pass of the layout. It is encoded again only if an operand's distance has changed. */
  measure(firstPass: boolean): number {
    this.firstPass = firstPass;
    try {
      let distances = '';
      for (const { from, to } of this.operands) {
        const { kind, value } = this.evaluate(from, to);
        if (kind !== 'unknown') distances += `${kind} ${Number(value) - this.address} `;
      }
      if (distances !== this.distances) this.previousLength = Math.max(this.previousLength, this.encode().length);
      this.distances = distances;
    } catch (error) {
      // If it is still wrong at the final addresses, the last encoding reports that.
      if (!(error instanceof AssemblyError)) throw error;
    }
    this.firstPass = false;
    return this.previousLength;
  }

  evaluate(from: number, to: number): Evaluated {
    const { early, expression, symbolic } = this.operand(from, to);
    if (early) return early;
    const { value, kind } = this.classify(this.workspace.evaluator.evaluate(expression));
    return { value, kind, late: true, symbolic };
  }

  literal(from: number, to: number, size: 4 | 8): Evaluated {
    const operand = this.operand(from, to);
    operand.literal ??= this.workspace.pools.literal(this.site, operand.expression, size);
    return this.classifyPlace(operand.literal.place);
  }

  tableEntry(from: number, to: number): Evaluated {
    return this.classifyPlace(this.workspace.pools.tableEntry(this.site, this.operand(from, to).expression));
  }

  tableStart(): Evaluated {
    return this.classifyPlace(this.workspace.pools.tableStart());
  }

  registerAlias(name: string): string | undefined {
    return this.aliases.get(name);
  }

  private operand(from: number, to: number): Operand {
    let operand = this.operands.find((known) => known.from === from && known.to === to);
    if (operand) return operand;
    const { evaluator } = this.workspace;
    const expression = this.workspace.parse(this.site, from, to, this.place);
    const value = evaluator.stage === 'reading' ? evaluator.evaluate(expression) : undefined;
    if (value && (value.offset >= 2n ** 64n || value.offset < -(2n ** 64n))) {
      throw new AssemblyError('This number does not fit in 64 bits', from, to);
    }
    const early = value && !value.block ? ({ value: signed(value.offset), kind: 'constant' } as const) : undefined;
    const symbolic = !early && (value !== undefined || evaluator.isSymbolic(expression));
    this.selfContained &&= /^[-+ ]*(?:0x[\da-f]+|\d+) *$/i.test(this.site.operands.slice(from, to));
    this.operands.push((operand = { from, to, expression, early, symbolic }));
    return operand;
  }

  private classifyPlace(place: BlockOffset | undefined): Evaluated {
    return this.classify(place && { block: place.block, offset: BigInt(place.offset) });
  }

  private classify(value: SymbolValue | undefined): Evaluated {
    const { stage, threadLocalOffset } = this.workspace.evaluator;
    this.dependsOnAddresses = true;
    if (!value || stage === 'reading') return UNKNOWN;
    const { block } = value;
    const number = signed(numberOf(value));
    if (!block) return { value: number, kind: 'constant' };
    const { section } = block;
    if (section.flags.threadLocal) return { value: number + BigInt(threadLocalOffset), kind: 'thread-local' };
    if (section !== this.place.block.section || value.preemptible) return { value: number, kind: 'address' };
    return this.firstPass ? UNKNOWN : { value: this.foresee(number, block), kind: 'local' };
  }

  /**
   * Where a label that this pass has not reached will be. As in GNU `as`, it moves as far as this instruction has,
   * unless an alignment between them may absorb that. Any other guess can lengthen a branch that GNU leaves short.
   */
  private foresee(address: bigint, block: Block): bigint {
    const own = this.place.block;
    const { stretch } = own.section;
    if (stretch === 0 || block.index <= own.index) return address;
    if (stretch < 0 || block.region === own.region) return address + BigInt(stretch);
    return address < this.address ? BigInt(this.address + this.previousLength) : address;
  }
}

/** Encodes instructions as they are read, and again later only if they depend on addresses. */
export class Instructions {
  private readonly encodings = new Map<string, Uint8Array>();
  private cachedAliases?: ReadonlyMap<string, string>;

  constructor(
    private readonly workspace: Workspace,
    private readonly macroNames: () => Iterable<string>,
  ) {}

  add(site: Site, mnemonic: string): void {
    const { output, registerAliases, target } = this.workspace;
    alignForInstruction(this.workspace, site);
    if (registerAliases !== this.cachedAliases) this.encodings.clear();
    this.cachedAliases = registerAliases;
    const key = `${site.syntax} ${mnemonic} ${site.operands}`;
    const cached = this.encodings.get(key);
    if (cached) return this.emit(site, cached.length, cached);

    const instruction = new Instruction(this.workspace, site, mnemonic, output.here());
    let bytes: Uint8Array | undefined;
    try {
      bytes = instruction.encode();
    } catch (error) {
      if (!instruction.dependsOnAddresses || !(error instanceof AssemblyError)) return this.report(site, error);
    }
    if (!bytes || (instruction.dependsOnAddresses && target.mayGrow?.(mnemonic))) {
      return this.emitGrowing(site, instruction, bytes?.length ?? 0);
    }
    const size = bytes.length;
    if (instruction.dependsOnAddresses) return this.emit(site, size, () => this.finish(site, instruction, size));
    if (instruction.selfContained) this.encodings.set(key, bytes);
    this.emit(site, size, bytes);
  }

  private emit(site: Site, size: number, content: Uint8Array | (() => Uint8Array)): void {
    const { output } = this.workspace;
    output.note({ site, place: output.emit(site, size, content), size, kind: 'instruction' });
  }

  private emitGrowing(site: Site, instruction: Instruction, size: number): void {
    const { output } = this.workspace;
    instruction.previousLength = size;
    const measure = (_: BlockOffset, firstPass: boolean): number => instruction.measure(firstPass);
    const place = output.emitTail(site, measure, (length) => this.finish(site, instruction, length));
    output.note({ site, place, kind: 'instruction' });
  }

  private finish(site: Site, instruction: Instruction, size: number): Uint8Array {
    try {
      const bytes = instruction.encode();
      if (bytes.length === size) return bytes;
      throw new AssemblyError('The symbols of this instruction must be defined before it', 0);
    } catch (error) {
      this.report(site, error);
      return NO_BYTES;
    }
  }

  private report(site: Site, error: unknown): void {
    if (!(error instanceof AssemblyError)) throw error;
    const { problems, target, request } = this.workspace;
    const mnemonic = site.name.toLowerCase();
    const mnemonics = target.mnemonics(site.syntax);
    const known = error.from !== undefined || mnemonics.includes(mnemonic);
    const advice = dialectAdvice(site, request, known && /^[a-z]/.test(mnemonic));
    if (known || !/^unknown|not a/i.test(error.message)) return problems.report(site, error, advice);
    const suggestions = problems.similar(mnemonic, () => [...this.macroNames(), ...mnemonics]);
    const message = `Unknown instruction or macro ${quote(site.name)}`;
    problems.report(site, new AssemblyError(message, undefined, undefined, suggestions), advice);
  }
}

/** Where instructions are aligned, GNU `as` pads data in a code section up to the next instruction. A label before it does not move. */
export function alignForInstruction({ target, output }: Workspace, site: Site): void {
  const alignment = target.instructionSet.minInstructionLength;
  if (alignment === 1) return;
  const { section } = output.current;
  section.alignment = Math.max(section.alignment, alignment);
  if (output.endInData.delete(section) && section.executable) output.align(site, alignment);
}
