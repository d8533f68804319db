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

const LEXEME = /\/\*|\/\/|[#;/]|"(?:[^"\\]|\\.)*"?|'\\?.'?|[%@\\]?[\p{L}\p{N}_.\\][\p{L}\p{M}\p{N}_.$\\@]*(?<!@)/gu;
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
  architecture: Architecture | undefined,
): AssemblyLine[] {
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
    const readComment = (from: number, searchFrom: number): number => {
      const close = text.indexOf('*/', searchFrom);
      inComment = close < 0;
      const to = inComment ? text.length : close + 2;
      add('comment', from, to);
      return to;
    };
    const follows = (pattern: RegExp, offset: number): boolean => ((pattern.lastIndex = offset), pattern.test(text));

    LEXEME.lastIndex = inComment ? readComment(0, 0) : 0;
    for (let match = LEXEME.exec(text); match; match = LEXEME.exec(text)) {
      const [lexeme] = match;
      const [from, to] = [match.index, LEXEME.lastIndex];
      if (lexeme === '/*') LEXEME.lastIndex = readComment(from, to);
      else if (startsLineComment(lexeme, head === undefined, architecture)) {
        add('comment', from, text.length);
        break;
      } else if (lexeme === ';') [head, operands] = [undefined, 0];
      else if (/^["']/.test(lexeme)) add('string', from, to);
      else if (/^[#/]/.test(lexeme)) continue;
      else if (head !== undefined)
        add(
          operandKind(head, operands++),
          from,
          lexeme.includes('@', 1) && !lexeme.includes('\\') ? text.indexOf('@', from + 1) : to,
        );
      else if (follows(LABEL_END, to)) add('label', from, to);
      else if (follows(ASSIGNMENT, to)) {
        add('constant', from, to);
        head = '=';
      } else {
        head = lexeme.toLowerCase();
        add('head', from, to);
        if (head === '.intel_syntax' || head === '.att_syntax') syntax = head === '.att_syntax' ? 'att' : 'intel';
      }
    }
    return line;
  });
}

function startsLineComment(lexeme: string, isFirst: boolean, architecture: Architecture | undefined): boolean {
  if (lexeme === '#') return isFirst || architecture === 'x86-64';
  if (lexeme === '//') return isFirst || architecture !== 'x86-64';
  return lexeme === '/' && isFirst && architecture === 'x86-64';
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
