import { ARCHITECTURES, descriptorFor } from '../core/architectures';
import { divideLine } from '../core/assembler/source/line-parts';
import type { Word } from '../core/scenario/syntax/tree';
import type { Architecture } from '../core/support/architecture';
import { spanOnLine } from './spans';

/** `head` is a statement's mnemonic, directive or macro. `parameter` is a name in a macro's signature. */
export type WordKind = 'label' | 'constant' | 'macro' | 'head' | 'operand' | 'parameter' | 'string' | 'comment';

export interface AssemblyWord extends Word {
  readonly kind: WordKind;
  /** The head of its statement, in lower case. */
  readonly head?: string;
}

export interface AssemblyLine {
  readonly number: number;
  readonly text: string;
  readonly words: readonly AssemblyWord[];
  readonly syntax: 'att' | 'intel';
  readonly startsInComment: boolean;
  /** The first line of its block or file, which is the scope of its `.L` labels. */
  readonly unit: number;
}

const WORD = /[%@\\]?[\p{L}\p{N}_.\\][\p{L}\p{M}\p{N}_.$\\@]*(?<!@)/gu;
const LABEL_END = /\s*:/y;
const ASSIGNMENT = /\s*=/y;
const CONSTANT_DIRECTIVE = /^\.(?:equ|set|equiv|eqv)$/;

/**
 * Finds the words of assembly source by their place alone. Unlike the assembler it needs no valid code, keeps
 * comments, and sees into macros that are never used and branches of `.if` that are not taken.
 */
export function scanAssembly(
  file: string,
  firstLine: number,
  texts: readonly string[],
  architecture: Architecture = ARCHITECTURES[0],
): AssemblyLine[] {
  const { comments } = descriptorFor(architecture).assembler.dialect;
  let syntax: AssemblyLine['syntax'] = 'att';
  let inComment = false;
  return texts.map((text, index) => {
    const number = firstLine + index;
    const words: AssemblyWord[] = [];
    const line = { number, text, words, syntax, startsInComment: inComment, unit: firstLine };
    let head: string | undefined;
    let operands = 0;

    const add = (kind: WordKind, from: number, to: number): void => {
      words.push({ kind, head, text: text.slice(from, to), span: spanOnLine(file, number, from, to - from) });
    };
    const follows = (pattern: RegExp, offset: number): boolean => ((pattern.lastIndex = offset), pattern.test(text));
    const addWord = (word: string, from: number): void => {
      const to = from + word.length;
      if (head !== undefined) {
        const hasSuffix = word.includes('@', 1) && !word.includes('\\');
        add(operandKind(head, operands++), from, hasSuffix ? text.indexOf('@', from + 1) : to);
      } else if (follows(LABEL_END, to)) add('label', from, to);
      else if (follows(ASSIGNMENT, to)) {
        add('constant', from, to);
        head = '=';
      } else {
        head = word.toLowerCase();
        add('head', from, to);
        if (head === '.intel_syntax' || head === '.att_syntax') syntax = head === '.att_syntax' ? 'att' : 'intel';
      }
    };

    inComment = divideLine(text, inComment, comments, (part, from, to) => {
      if (part === 'code')
        for (const match of text.slice(from, to).matchAll(WORD)) addWord(match[0], from + match.index);
      else if (part === 'separator') [head, operands] = [undefined, 0];
      else add(part === 'quote' ? 'string' : 'comment', from, to);
    });
    return line;
  });
}

function operandKind(head: string, index: number): WordKind {
  if (head === '.macro') return index === 0 ? 'macro' : 'parameter';
  return index === 0 && CONSTANT_DIRECTIVE.test(head) ? 'constant' : 'operand';
}

export function headOf(line: AssemblyLine): string | undefined {
  return line.words.find(({ kind }) => kind === 'head')?.head;
}

export function opensBlock(head: string | undefined): boolean {
  return /^\.(?:macro|rept|irpc?|if\w*)$/.test(head ?? '');
}

export function closesBlock(head: string | undefined): boolean {
  return /^\.end(?:m|r|if)$/.test(head ?? '');
}
