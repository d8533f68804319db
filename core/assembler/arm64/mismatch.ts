import type { RegisterSyntax, Syntax } from '../../cpu/arm64/syntax';
import { quote } from '../source/operands';
import type { AssemblyError } from '../target';
import { errorAt, type OperandPiece } from './pieces';

/** How near a piece came to what a form wants, from far to near. */
export const Nearness = { Unlikely: 0, OtherKind: 1, SameKind: 2, OutOfRange: 3 } as const;

/** Why one form does not fit. */
export class Mismatch {
  constructor(
    /** Empty where an operand is missing. */
    readonly piece: OperandPiece,
    readonly nearness: number,
    /** What would have fitted. Absent where nothing more was wanted. */
    readonly wanted?: Syntax | string,
    /** The value that the piece has, where its text does not show it. */
    readonly found?: string,
  ) {}
}

function describeRegister({ bank, stack, arrangement, lane, listLength }: RegisterSyntax): string[] {
  const index = lane ? '[i]' : '';
  if (bank === 'v') return [listLength ? `{Vn.${arrangement}}${index}` : `Vn.${arrangement}${index}`];
  if (bank !== 'x' && bank !== 'w') return [`${bank}0-${bank}31`];
  return [`${bank}0-${bank}30`, stack ? (bank === 'x' ? 'sp' : 'wsp') : `${bank}zr`];
}

function describe(wanted: Syntax | string): string[] {
  if (typeof wanted === 'string') return [wanted];
  switch (wanted.kind) {
    case 'register':
      return describeRegister(wanted);
    case 'immediate':
      return ['an immediate'];
    case 'float':
      return ['a floating-point constant'];
    case 'label':
      return ['a label'];
    case 'keyword':
      return [wanted.description];
    case 'modifier':
      return [...wanted.names.keys()];
    case 'brackets':
      return ['an address in brackets'];
  }
}

const MOST_CHOICES_LISTED = 12;

function listChoices(choices: readonly string[]): string {
  if (choices.length > MOST_CHOICES_LISTED) return `${choices.slice(0, MOST_CHOICES_LISTED).join(', ')} or the like`;
  return choices.length === 1 ? choices[0] : `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`;
}

/** Tells of the forms that got furthest, since the writer most likely meant one of them. */
export function explain(
  mnemonic: string,
  operands: readonly OperandPiece[],
  mismatches: readonly Mismatch[],
): AssemblyError {
  const order = (one: Mismatch, other: Mismatch): number =>
    Math.sign(one.nearness) - Math.sign(other.nearness) ||
    one.piece.from - other.piece.from ||
    one.nearness - other.nearness;
  const best = mismatches.reduce((one, other) => (order(other, one) > 0 ? other : one));
  const { piece, found } = best;
  const wanted = mismatches.flatMap((each) => (order(each, best) === 0 && each.wanted ? describe(each.wanted) : []));
  // Of several ranges for one thing, the first is the usual one.
  const subjects = wanted.map((choice) => choice.split(' from ')[0]);
  const choices = wanted.filter((_, position) => subjects.indexOf(subjects[position]) === position);
  const index = operands.findIndex(({ to }) => piece.from < to);
  const place = `Operand ${(index < 0 ? operands.length : index) + 1} of ${mnemonic}`;

  if (choices.length === 0) return errorAt(piece, `${place}: ${quote(piece.text)} is one operand too many`);
  const expected = `expected ${listChoices(choices)}`;
  if (piece.text === '')
    return errorAt(operands.at(index) ?? piece, `${place} is ${index < 0 ? 'missing' : 'incomplete'}: ${expected}`);
  return errorAt(piece, `${place}: ${expected}, but found ${found ?? quote(piece.text)}`);
}
