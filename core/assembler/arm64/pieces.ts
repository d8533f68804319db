import { quote } from '../source/operands';
import { AssemblyError } from '../target';

/** A stretch of an instruction's operand text, without space at either end. */
export interface OperandPiece {
  readonly text: string;
  readonly from: number;
  readonly to: number;
}

/** The part of a piece between two of its own offsets. */
export function slice({ text, from }: OperandPiece, start: number, end = text.length): OperandPiece {
  const part = text.slice(start, end);
  const trimmed = part.trim();
  const first = from + start + part.length - part.trimStart().length;
  return { text: trimmed, from: first, to: first + trimmed.length };
}

export function errorAt({ from, to }: OperandPiece, message: string, suggestions?: readonly string[]): AssemblyError {
  return new AssemblyError(message, from, to, suggestions);
}

const CLOSERS = new Map(['()', '[]', '{}'].map(([opener, closer]) => [opener, closer]));

/** A character constant, whose closing quote is optional, a quoted name, or one of the marks that give structure. */
const MARKS = /'\\?.'?|"(?:\\.|[^"\\])*"?|[,()[\]{}]/gs;

/** Splits at the commas that lie outside all brackets. */
export function split(whole: OperandPiece): OperandPiece[] {
  if (whole.text.trim() === '') return [];
  const pieces: OperandPiece[] = [];
  const open: number[] = [];
  let start = 0;
  const endPiece = (end: number): void => {
    const piece = slice(whole, start, end);
    if (piece.text === '') {
      const comma = Math.min(end, whole.text.lastIndexOf(','));
      throw errorAt(
        slice(whole, comma, comma + 1),
        `An operand is missing ${comma < end ? 'after' : 'before'} this comma`,
      );
    }
    pieces.push(piece);
    start = end + 1;
  };

  for (const { 0: mark, index } of whole.text.matchAll(MARKS)) {
    if (CLOSERS.has(mark)) open.push(index);
    else if (mark === ',' && open.length === 0) endPiece(index);
    else if (')]}'.includes(mark) && CLOSERS.get(whole.text[open.pop() ?? -1]) !== mark) {
      throw errorAt(slice(whole, index, index + 1), `This ${quote(mark)} closes nothing`);
    }
  }
  if (open.length > 0) {
    const opener = slice(whole, open[0], open[0] + 1);
    throw errorAt(opener, `This ${quote(opener.text)} is never closed`);
  }
  endPiece(whole.text.length);
  return pieces;
}
