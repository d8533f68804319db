import type { EncodingForm, Slot } from '../../../core/assembler/x86-64/forms';
import { REGISTERS } from '../../../core/assembler/x86-64/registers';
import { spellingsOf, type Spelling } from '../../../core/assembler/x86-64/spellings';
import { Random } from '../../support/random';
import { build, toHex } from './support';

export type X86Syntax = 'att' | 'intel';

/** Each line has this much room, so that one wrong length spoils no other line. */
const ROOM = 32;
const SIZE_NAMES = { 1: 'byte', 2: 'word', 4: 'dword', 8: 'qword', 10: 'tbyte', 16: 'xmmword' };
const EDGES = [0, 1, 2, 3, 127, 128, 255, 256, 0x7fff, 0x8000, 0xff7f, 0xff80, 0xffff, 0x10000, 0x7fffffff]
  .concat([0x80000000, 0xffffff7f, 0xffffff80, 0xffffffff, 0x100000000, 0x123456789abc])
  .flatMap((value) => [BigInt(value), -BigInt(value), -BigInt(value) - 1n])
  .concat([2n ** 64n - 1n, 2n ** 64n - 129n, 2n ** 63n]);
const PREFIXES = ['lock', 'rep', 'repne', 'notrack', 'fs', 'cs', 'ds'];

/** Writes instructions for the assembler's own spellings. With `wild`, operands and prefixes need not fit them. */
class Writer {
  /** Either every register of a line can go with ah to dh, or none is one of those. */
  private legacy = false;

  constructor(
    private readonly syntax: X86Syntax,
    private readonly random: Random,
    private readonly wild: boolean,
  ) {}

  line(name: string, { form, fillings, count, sized }: Spelling): string {
    const { random, wild } = this;
    this.legacy = form.operandSize < 8 && random.oneIn(4);
    const operands = Array.from({ length: count }, (_, at) => {
      const source = wild && random.oneIn(3) ? random.pick(this.allSpellings()).form : undefined;
      if (source?.slots.length) return this.operand(random.pick(source.slots), source, name, sized);
      const slot = form.slots[fillings.indexOf(at)];
      return slot ? this.operand(slot, form, name, sized) : this.named('xmm0');
    });
    if (wild && random.oneIn(10)) operands.splice(random.below(count), 1);
    if (this.syntax === 'att' && !name.startsWith('enter')) operands.reverse();
    const prefix = wild && random.oneIn(5) ? `${random.pick(PREFIXES)} ` : '';
    return `${prefix}${name} ${operands.join(random.pick([', ', ',']))}`.trim();
  }

  private spellings?: Spelling[];
  private allSpellings = () => (this.spellings ??= [...spellingsOf(this.syntax).values()].flat());

  private operand(slot: Slot, form: EncodingForm, name: string, sized: boolean): string {
    const { random, syntax } = this;
    const star = syntax === 'att' && /^(?:jmp|call)/.test(name) ? '*' : '';
    switch (slot.role) {
      case 'fixed':
        return this.named(slot.register === 'st(0)' && random.oneIn(2) ? 'st' : slot.register);
      case 'one':
        return this.immediate('1');
      case 'immediate':
        return this.immediate(this.value(slot.size, slot.width, form));
      case 'branch':
        return slot.size === 1 ? random.pick(['.', '.+129', '.-126']) : random.pick(['.+130', '.-127', 'variable']);
      case 'absolute':
        return `${this.pointer(form)}${syntax === 'att' ? '' : 'ds:'}0x1122334455${random.below(90) + 10}`;
      case 'source-string':
      case 'destination-string': {
        const [segment, base] = slot.role === 'source-string' ? [random.pick(['ds', 'fs']), 'rsi'] : ['es', 'rdi'];
        return syntax === 'att' ? `%${segment}:(%${base})` : `${this.pointer(form)}${segment}:[${base}]`;
      }
      default: {
        const mayBeMemory = syntax === 'intel' || sized || this.wild || slot.bank !== 'general' || random.oneIn(2);
        const memory = slot.memory && (!slot.bank || (mayBeMemory && random.oneIn(2)));
        return star + (memory ? this.pointer(form) + this.address() : this.register(slot.bank, slot.size));
      }
    }
  }

  private named = (register: string) => (this.syntax === 'att' ? `%${register}` : register);
  private immediate = (text: string) =>
    this.syntax === 'att' ? `$${text}` : /^[a-z]/.test(text) ? `offset ${text}` : text;

  private register(bank: string | undefined, size: number, except?: string): string {
    const fitting = [...REGISTERS.values()].filter((register) => {
      const allowed = this.legacy ? register.number < 8 && register.rex !== 'needed' : register.rex !== 'forbidden';
      return register.bank === bank && register.size === size && (allowed || this.wild) && register.name !== except;
    });
    return this.named(this.random.oneIn(6) ? fitting[0].name : this.random.pick(fitting).name);
  }

  private value(size: number, width: number, form: EncodingForm): string {
    if (this.random.oneIn(8)) return size >= 4 && this.random.oneIn(2) ? 'variable+8' : 'later';
    const signed = (value: bigint) => BigInt.asIntN(size * 8, value) === value;
    const fits = (value: bigint) =>
      (signed(value) && (value >= 0n || form.operandSize > size)) ||
      (size === width && value >> BigInt(size * 8) === 0n);
    return String(this.random.pick(this.wild ? EDGES : EDGES.filter(fits)));
  }

  private pointer({ memorySize }: EncodingForm): string {
    const { random } = this;
    const size = this.wild && random.oneIn(3) ? random.pick([0, 0, 1, 2, 4, 8, 10, 16]) : memorySize;
    return this.syntax === 'intel' && SIZE_NAMES[size] ? `${SIZE_NAMES[size]} ptr ` : '';
  }

  private address(): string {
    const { random } = this;
    const size = random.oneIn(8) ? 4 : 8;
    const relative = random.oneIn(8);
    const base = relative ? this.named('rip') : random.oneIn(6) ? '' : this.register('general', size);
    const index = relative || random.oneIn(2) ? '' : this.register('general', size, size === 4 ? 'esp' : 'rsp');
    const scale = random.pick([0, 1, 2, 4, 8]);
    const symbol = random.pick(['variable', 'variable+4', 'later']);
    const offset = random.oneIn(3) && (base || index) ? '' : random.oneIn(4) ? symbol : this.offset();
    const segment = random.oneIn(6) ? `${this.register('segment', 2)}:` : '';
    if (this.syntax === 'att') {
      const indexing = index && `,${index}${scale ? `,${scale}` : ''}`;
      return `${segment}${offset}${base || index ? `(${base}${indexing})` : ''}`;
    }
    const scaled = !index || !scale ? index : random.oneIn(4) ? `${scale}*${index}` : `${index}*${scale}`;
    const outside = (base || index) && random.oneIn(3);
    const terms = [base, scaled, outside ? '' : offset].filter(Boolean);
    if (random.oneIn(4)) terms.reverse();
    return `${segment}${outside ? offset : ''}[${terms.join(random.pick(['+', ' + '])).replace(/\+ ?-/, '-')}]`;
  }

  private offset(): string {
    return String(this.random.pick(this.wild ? EDGES : EDGES.filter((value) => BigInt.asIntN(32, value) === value)));
  }
}

export interface Line {
  readonly text: string;
  /** Which spelling it was written for. */
  readonly spelling: string;
}

/** `rounds` lines for every spelling of every form. */
export function generateLines(syntax: X86Syntax, seed: number, rounds: number, wild = false): Line[] {
  const writer = new Writer(syntax, new Random(seed), wild);
  return [...spellingsOf(syntax)].flatMap(([name, spellings]) =>
    spellings.flatMap((spelling, index) =>
      Array.from({ length: rounds }, () => ({
        text: writer.line(name, spelling),
        spelling: `${name} ${index} ${spelling.form.code}`,
      })),
    ),
  );
}

/** Line N of the source is the Nth text. */
export function sourceOf(syntax: X86Syntax, texts: readonly string[]): string {
  const lines = texts.map((text, index) => `${text}; .org ${(index + 1) * ROOM}, 0xf1`);
  const mode = syntax === 'intel' ? '.intel_syntax noprefix; ' : '';
  return `${mode}${lines.join('\n')}\n.data\nvariable: .quad 1, 2\nlater = 5`;
}

export function bytesOfLines(image: Uint8Array, count: number): string[] {
  const room = (index: number) => image.subarray(index * ROOM, (index + 1) * ROOM);
  return Array.from({ length: count }, (_, index) => toHex(room(index)).replace(/(?<=..)(?:f1)+$/, ''));
}

export function ourBytes(syntax: X86Syntax, texts: readonly string[]): string[] {
  return bytesOfLines(build('x86-64', sourceOf(syntax, texts)).image.segments[0].bytes, texts.length);
}

/** Those that we assemble without an error. They go in batches that stay below the limit on problems. */
export function accepted(syntax: X86Syntax, lines: readonly Line[]): Line[] {
  const kept: Line[] = [];
  for (let start = 0; start < lines.length; start += 500) {
    const batch = lines.slice(start, start + 500);
    const { diagnostics } = build(
      'x86-64',
      sourceOf(
        syntax,
        batch.map(({ text }) => text),
      ),
    );
    const refused = new Set(diagnostics.map(({ span }) => span.start.line));
    kept.push(...batch.filter((_, index) => !refused.has(index + 1)));
  }
  return kept;
}
