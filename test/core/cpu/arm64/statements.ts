/* Statements for the assembler, made from the table: good ones, and near misses. */
import { arm64Target } from '../../../../core/assembler/arm64';
import { AssemblyError, type EncodingContext, type Evaluated } from '../../../../core/assembler/target';
import type { Form } from '../../../../core/cpu/arm64/form';
import type { RegisterSyntax, Syntax } from '../../../../core/cpu/arm64/syntax';
import type { Random } from '../../../support/random-operands';
import { FORMS, partsOf, randomFor, randomWord } from './words';

/** Where the first statement lies. It is high enough for every backward distance. */
export const ORIGIN = 0x2_0000_0000;

function writeNumber(value: bigint, random: Random) {
  const magnitude = value < 0n ? -value : value;
  return `${value < 0n ? '-' : ''}${random.oneIn(3) ? `0x${magnitude.toString(16)}` : magnitude}`;
}

function writeImmediate(value: bigint, random: Random) {
  return `${random.oneIn(4) ? '' : '#'}${writeNumber(value, random)}`;
}

function writeRegister(syntax: RegisterSyntax, word: number, random: Random) {
  const { bank, arrangement, lane, listLength, stack } = syntax;
  const first = Number(syntax.number.decode(word));
  const name = (number: number) => `${bank}${number % 32}${arrangement ? `.${arrangement}` : ''}`;
  const index = lane ? `[${lane.decode(word)}]` : '';
  if (listLength) {
    const names = Array.from({ length: listLength }, (_, offset) => name(first + offset));
    const asRange = listLength > 1 && first + listLength <= 32 && random.oneIn(2);
    return `{${asRange ? `${names[0]} - ${names.at(-1)}` : names.join(', ')}}${index}`;
  }
  if (first === 31 && 'wx'.includes(bank)) return stack ? (bank === 'x' ? 'sp' : 'wsp') : `${bank}zr`;
  const nickname = { x16: 'ip0', x17: 'ip1', x29: 'fp', x30: 'lr' }[name(first)];
  const text = nickname && random.oneIn(2) ? nickname : name(first);
  return (random.oneIn(10) ? text.toUpperCase() : text) + index;
}

function writePart(syntax: Syntax, word: number, random: Random): string {
  switch (syntax.kind) {
    case 'register':
      return writeRegister(syntax, word, random);
    case 'immediate':
      return writeImmediate(syntax.value.decode(word), random);
    case 'float': {
      const value = new Float64Array(BigUint64Array.of(syntax.value.decode(word)).buffer)[0];
      return random.pick([`#${value}`, value === 0 ? '#0.0' : value.toExponential(), `${value}`]);
    }
    case 'label':
      return `.+${writeNumber(syntax.distance.decode(word), random)}`;
    case 'keyword': {
      const value = Number(syntax.value.decode(word));
      const names = [...syntax.names].filter(([, each]) => each === value).map(([name]) => name);
      if (syntax.otherwise === 'system-register') {
        const number = `s${value >> 14}_${(value >> 11) & 7}_c${(value >> 7) & 15}_c${(value >> 3) & 15}_${value & 7}`;
        return random.oneIn(3) ? number : random.pick([...syntax.names.keys()]);
      }
      return names.length > 0 ? random.pick(names) : `#${value}`;
    }
    case 'modifier': {
      const [name] = [...syntax.names].find(([, each]) => BigInt(each) === syntax.value.decode(word));
      const amount = syntax.amount.decode(word);
      return name.includes('xt') && amount === 0n && random.oneIn(2)
        ? name
        : `${name} ${writeImmediate(amount, random)}`;
    }
    case 'brackets':
      return `[${writeParts(syntax.parts, word, random).join(', ')}]${syntax.writeBack ? '!' : ''}`;
  }
}

function writeParts(parts: readonly Syntax[], word: number, random: Random) {
  const written = parts.filter((part) => part.absent === undefined || !random.oneIn(4));
  return written.map((part) => writePart(part, word, random));
}

const takesOperator = (syntax: Syntax) =>
  syntax.kind === 'brackets' ? syntax.parts.some(takesOperator) : 'operators' in syntax && syntax.operators;

/** Relocation operators need symbols, and have a test of their own. */
export const PLAIN_FORMS = FORMS.filter((form) => !partsOf(form).some(takesOperator));
const FORMS_BY_MNEMONIC = new Map<string, Form[]>();
for (const form of PLAIN_FORMS)
  FORMS_BY_MNEMONIC.set(form.mnemonic, [...(FORMS_BY_MNEMONIC.get(form.mnemonic) ?? []), form]);

const operandsFor = (form: Form, random: Random) => writeParts(partsOf(form), randomWord(form, random), random);

function replaceOne(text: string, pattern: RegExp, random: Random, replacement: (old: string) => string) {
  const found = [...text.matchAll(pattern)];
  if (found.length === 0) return text;
  const { 0: old, index } = random.pick(found);
  return text.slice(0, index) + replacement(old) + text.slice(index + old.length);
}

function spoil(form: Form, random: Random): string {
  const operands = operandsFor(form, random);
  const text = operands.join(', ');
  const relative = operandsFor(
    random.oneIn(4) ? random.pick(PLAIN_FORMS) : random.pick(FORMS_BY_MNEMONIC.get(form.mnemonic)),
    random,
  );
  const at = random.below(operands.length + 1);
  switch (random.below(8)) {
    case 0:
      return operands.slice(0, -1).join(', ');
    case 1:
      return replaceOne(text, /\b([wx](\d+|zr)|w?sp)\b/g, random, () =>
        random.pick(['sp', 'wsp', 'xzr', 'wzr', 'x1', 'w2']),
      );
    case 2:
      return replaceOne(text, /(?<=\b[vwx])\d+/g, random, (old) => `${random.pick([Number(old) + 1, 15, 16, 31, 32])}`);
    case 3:
    case 4:
      return operands.toSpliced(at, 1, ...relative.slice(at, at + 1)).join(', ');
    default:
      return replaceOne(text, /(?<![\w.]|e[-+])-?(0x[\da-f]+|\d+)(?![\w.])/g, random, (old) => {
        const value = numberOf(old);
        const power = 1n << BigInt(random.pick([random.below(8), random.below(8), random.below(33), random.below(64)]));
        const near = [
          value + 1n,
          value - 1n,
          -value,
          ~value,
          value * 2n,
          value + power,
          value - power,
          power,
          power - 1n,
          -power,
        ];
        return writeNumber(BigInt.asIntN(64, random.pick(near)), random);
      });
  }
}

export function goodStatements(form: Form, count: number, seed: string): string[] {
  const random = randomFor(form, seed);
  return Array.from({ length: count }, () => `${form.mnemonic} ${operandsFor(form, random).join(', ')}`);
}

export function spoiledStatements(form: Form, count: number, seed: string): string[] {
  const random = randomFor(form, `spoiled ${seed}`);
  return Array.from({ length: count }, () => `${form.mnemonic} ${spoil(form, random)}`);
}

function numberOf(text: string) {
  return text.startsWith('-') ? -BigInt(text.slice(1)) : BigInt(text);
}

/** Expressions are a number, or a name or `.` with a number added. */
function contextFor(operands: string, address: number, symbols: ReadonlyMap<string, Evaluated>): EncodingContext {
  const refuse = (from: number, to: number): never => {
    throw new AssemblyError('not an expression', from, to);
  };
  return {
    address,
    syntax: 'att',
    previousLength: 0,
    evaluate(from, to) {
      const [, name, number] =
        /^(?:([a-z.]+)(?:\+|$))?(-?(?:0x[\da-f]+|\d+))?$/.exec(operands.slice(from, to)) ?? refuse(from, to);
      const base = name === '.' ? { kind: 'local', value: BigInt(address) } : symbols.get(name);
      if (name === undefined ? number === undefined : !base) refuse(from, to);
      return { kind: base?.kind ?? 'constant', value: (base?.value ?? 0n) + numberOf(number ?? '0') } as Evaluated;
    },
    literal: refuse,
    tableEntry: refuse,
    tableStart: () => refuse(0, 0),
    registerAlias: () => undefined,
  };
}

/** The statement's word, or why it is refused. Any other exception is passed on. */
export function encode(
  statement: string,
  address = ORIGIN,
  symbols = new Map<string, Evaluated>(),
): number | AssemblyError {
  const [, mnemonic, operands] = /^(\S*)\s*(.*)$/s.exec(statement);
  try {
    return Buffer.from(arm64Target.encode(mnemonic, operands, contextFor(operands, address, symbols))).readUInt32LE();
  } catch (error) {
    if (error instanceof AssemblyError) return error;
    throw error;
  }
}
