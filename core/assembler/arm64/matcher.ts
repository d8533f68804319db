import type { Field } from '../../cpu/arm64/field';
import type { Form } from '../../cpu/arm64/form';
import type {
  BracketSyntax,
  FloatSyntax,
  ImmediateSyntax,
  KeywordSyntax,
  LabelSyntax,
  ModifierSyntax,
  RegisterSyntax,
  Syntax,
} from '../../cpu/arm64/syntax';
import type { EncodingContext, Evaluated } from '../target';
import { parseFloatConstant, parseSystemRegister } from './constants';
import { Mismatch, Nearness } from './mismatch';
import { type OperandPiece, slice, split } from './pieces';
import { parseRegister, type WrittenRegister } from './registers';
import { evaluate, parseValue } from './relocations';

/** The word with one more operand in it, or why that operand does not fit. */
type Match = number | Mismatch;

const MODIFIER = /^(lsl|lsr|asr|ror|msl|[su]xt[bhwx])(?![a-z_.$])/i;
const MODIFIER_WITH_AMOUNT = /^[a-z]{3,4}(?:\s*#|\s+\d)/i;
const PAGE_OFFSET = 0xfffn;

const partsByOperands = new WeakMap<Form['operands'], readonly Syntax[]>();

function remembered<Result>(compute: (piece: OperandPiece) => Result): (piece: OperandPiece) => Result {
  const results = new Map<number, Result>();
  return (piece) => {
    if (!results.has(piece.from)) results.set(piece.from, compute(piece));
    return results.get(piece.from) as Result;
  };
}

/** Fits one statement's operands to forms. However many forms are tried, each piece is evaluated once. */
export class Matcher {
  private readonly register = remembered((piece): WrittenRegister | undefined => parseRegister(piece, this.context));
  private readonly value = remembered((piece): Evaluated => evaluate(parseValue(piece), this.context));

  constructor(
    private readonly operands: readonly OperandPiece[],
    private readonly context: EncodingContext,
  ) {}

  match({ opcode, operands }: Form): Match {
    let parts = partsByOperands.get(operands);
    if (!parts) partsByOperands.set(operands, (parts = operands.flatMap(({ syntax }) => syntax)));
    return this.sequence(parts, this.operands, this.operands.at(-1)?.to ?? 0, opcode);
  }

  private sequence(parts: readonly Syntax[], pieces: readonly OperandPiece[], end: number, word: number): Match {
    for (const [index, part] of parts.entries()) {
      const piece = pieces.at(index);
      if (!piece && part.absent === undefined)
        return new Mismatch({ text: '', from: end, to: end }, Nearness.OtherKind, part);
      const result = piece ? this.part(part, piece, word) : word | (part.absent ?? 0);
      if (result instanceof Mismatch) return result;
      word = result;
    }
    return pieces.length > parts.length ? new Mismatch(pieces[parts.length], Nearness.OtherKind) : word;
  }

  private part(syntax: Syntax, piece: OperandPiece, word: number): Match {
    switch (syntax.kind) {
      case 'register':
        return this.matchRegister(syntax, piece, word);
      case 'immediate':
        return this.matchImmediate(syntax, piece, word);
      case 'float':
        return this.matchFloat(syntax, piece, word);
      case 'label':
        return this.matchLabel(syntax, piece, word);
      case 'keyword':
        return this.matchKeyword(syntax, piece, word);
      case 'modifier':
        return this.matchModifier(syntax, piece, word);
      case 'brackets':
        return this.matchBrackets(syntax, piece, word);
    }
  }

  private matchRegister(syntax: RegisterSyntax, piece: OperandPiece, word: number): Match {
    const register = this.register(piece);
    if (!register) return new Mismatch(piece, Nearness.OtherKind, syntax);
    if (syntax.listLength && register.listLength !== syntax.listLength) {
      return new Mismatch(piece, Nearness.OtherKind, `a list of ${syntax.listLength} in braces`);
    }
    // A lane may be picked from a full arrangement, as in `v0.4s[1]`.
    const arrangement = register.lane
      ? register.arrangement?.replace(/^(?:(?:8|16)(?=b)|[48](?=h)|[24](?=s)|[12](?=d))/, '')
      : register.arrangement;
    if (
      register.bank !== syntax.bank ||
      arrangement !== syntax.arrangement ||
      register.listLength !== syntax.listLength ||
      !register.lane !== !syntax.lane ||
      (register.number === 31 && !register.stack !== !syntax.stack)
    ) {
      const general = (bank: string): boolean => bank === 'w' || bank === 'x';
      return new Mismatch(
        piece,
        general(register.bank) === general(syntax.bank) ? Nearness.SameKind : Nearness.OtherKind,
        syntax,
      );
    }
    const result = fit(syntax.number, BigInt(register.number), piece, word, 'a register');
    if (result instanceof Mismatch || !syntax.lane || !register.lane) return result;
    return this.constant(syntax.lane, register.lane, result, 'a lane');
  }

  private isExpression(piece: OperandPiece): boolean {
    return !/^[[{=]/.test(piece.text) && !this.register(piece) && !MODIFIER_WITH_AMOUNT.test(piece.text);
  }

  /** A relocation operator must be one that the syntax lists, and there must be one if it lists any. */
  private checkOperator(syntax: ImmediateSyntax | LabelSyntax, piece: OperandPiece): Mismatch | undefined {
    const { operator } = parseValue(piece);
    if (operator === undefined) return syntax.operators && new Mismatch(piece, Nearness.Unlikely, syntax);
    if (!syntax.operators) return new Mismatch(piece, Nearness.OtherKind, 'no relocation operator');
    if (syntax.operators.includes(operator)) return undefined;
    return new Mismatch(piece, Nearness.SameKind, syntax.operators.map((name) => `:${name}:`).join(', '));
  }

  private matchImmediate(syntax: ImmediateSyntax, piece: OperandPiece, word: number): Match {
    if (!this.isExpression(piece)) return new Mismatch(piece, Nearness.OtherKind, syntax);
    const mismatch = this.checkOperator(syntax, piece);
    if (mismatch) return mismatch;
    if (!syntax.operators) return this.constant(syntax.value, piece, word, 'an immediate');
    const { kind, value } = this.value(piece);
    return kind === 'unknown' ? word : fit(syntax.value, value, piece, word, 'a value', true);
  }

  private constant(field: Field, piece: OperandPiece, word: number, noun: string): Match {
    if (parseValue(piece).operator) return new Mismatch(piece, Nearness.OtherKind, 'no relocation operator');
    const { kind, value } = this.value(piece);
    if (kind === 'unknown') return word;
    if (kind === 'constant') return fit(field, value, piece, word, noun, !/^#?[-+]?\d\w*$/.test(piece.text));
    return new Mismatch(piece, Nearness.SameKind, 'a constant', 'an address (use adr, ldr with =, or :lo12:)');
  }

  private matchFloat(syntax: FloatSyntax, piece: OperandPiece, word: number): Match {
    const bits = parseFloatConstant(piece.text, syntax.bits);
    return bits === undefined
      ? new Mismatch(piece, Nearness.OtherKind, syntax)
      : fit(syntax.value, bits, piece, word, '');
  }

  /** Any name can be a label here, even a register's. */
  private matchLabel(syntax: LabelSyntax, piece: OperandPiece, word: number): Match {
    const isLiteral = piece.text.startsWith('=');
    if (/^[[{]/.test(piece.text) || (isLiteral && !syntax.literalSize))
      return new Mismatch(piece, Nearness.OtherKind, syntax);
    const mismatch = this.checkOperator(syntax, piece);
    if (mismatch) return mismatch;

    const literal = slice(piece, 1);
    const { kind, value } =
      isLiteral && syntax.literalSize
        ? this.context.literal(literal.from, literal.to, syntax.literalSize)
        : this.value(piece);
    if (kind === 'unknown') return word;
    if (syntax.page && kind === 'constant') return new Mismatch(piece, Nearness.SameKind, syntax);
    const here = BigInt(this.context.address);
    // As in GNU as, a plain number is itself the distance.
    const distance = syntax.page
      ? (value & ~PAGE_OFFSET) - (here & ~PAGE_OFFSET)
      : kind === 'constant'
        ? value
        : value - here;
    const bits = syntax.distance.encode(distance, word);
    if (bits !== undefined) return word | bits;
    const found = isLiteral ? `the literal pool at ${distance} (put .ltorg nearer)` : String(distance);
    return new Mismatch(piece, Nearness.OutOfRange, `a distance in bytes that is ${syntax.distance.expected}`, found);
  }

  private matchKeyword(syntax: KeywordSyntax, piece: OperandPiece, word: number): Match {
    const name = piece.text.toLowerCase();
    const value =
      syntax.names.get(name) ?? (syntax.otherwise === 'system-register' ? parseSystemRegister(name) : undefined);
    if (value !== undefined) return fit(syntax.value, BigInt(value), piece, word, '');
    if (syntax.otherwise === 'immediate' && /^[#\d(]/.test(name))
      return this.constant(syntax.value, piece, word, 'an immediate');
    return new Mismatch(piece, Nearness.OtherKind, syntax);
  }

  private matchModifier(syntax: ModifierSyntax, piece: OperandPiece, word: number): Match {
    const name = MODIFIER.exec(piece.text)?.[1].toLowerCase() ?? '';
    const type = syntax.names.get(name);
    if (type === undefined) return new Mismatch(piece, Nearness.OtherKind, syntax);
    const typed = word | (syntax.value.encode(BigInt(type), word) ?? 0);
    const amount = slice(piece, name.length);
    if (amount.text === '' && name.includes('xt')) return typed;
    if (amount.text === '' || this.register(amount))
      return new Mismatch(piece, Nearness.SameKind, `a constant amount after ${name}`);
    return this.constant(syntax.amount, amount, typed, 'an amount');
  }

  private matchBrackets(syntax: BracketSyntax, piece: OperandPiece, word: number): Match {
    const writeBack = piece.text.endsWith('!');
    const address = writeBack ? slice(piece, 0, piece.text.length - 1) : piece;
    if (!address.text.startsWith('[') || !address.text.endsWith(']'))
      return new Mismatch(piece, Nearness.OtherKind, syntax);
    if (writeBack !== syntax.writeBack) {
      return new Mismatch(
        piece,
        writeBack ? Nearness.SameKind : Nearness.Unlikely,
        `an address ${writeBack ? 'without' : 'with'} '!'`,
      );
    }
    return this.sequence(syntax.parts, split(slice(address, 1, address.text.length - 1)), address.to - 1, word);
  }
}

function fit(field: Field, value: bigint, piece: OperandPiece, word: number, noun: string, showValue = false): Match {
  const bits = field.encode(value, word);
  if (bits !== undefined) return word | bits;
  const wanted = field.expected.startsWith('from ') ? `${noun} ${field.expected}` : field.expected;
  return new Mismatch(piece, Nearness.OutOfRange, wanted, showValue ? String(value) : undefined);
}
