/* What the debugger should evaluate for a point in a line. It goes by the text alone, and the adapter gives it meaning. */

export interface Stretch {
  readonly start: number;
  readonly end: number;
}

const LONGEST_LINE = 1000;

const NAME = String.raw`[\p{L}_.][\p{L}\p{N}_.$]*`;
const LABELS = String.raw`(?:[\p{L}\p{N}_.$]+:\s*)*`;
const PREFIXES = String.raw`(?:(?:lock|rep\w*)\s+)*`;
/** A mnemonic, directive, macro or statement keyword: the first word of a statement, unless it is a label. */
const MNEMONIC = new RegExp(String.raw`(?<=(?:^|;)\s*${LABELS})(?<![\p{L}\p{N}_.$])${PREFIXES}${NAME}:?`, 'giu');
const WORD = new RegExp(String.raw`(?<![\p{L}\p{N}_.])(?:SIGRTM(?:IN|AX)[+-]\d+|[$%&]?${NAME})`, 'gu');
const ASSEMBLY_TEXT = /"(?:\\.|[^"\\])*"?|\/\*.*?(?:\*\/|$)|\/\/.*|^\s*#.*|#\s+\D.*/g;

const COMPOUNDS = [
  /\b(?:count|pending|blocked|writable)\([^()]*\)/g,
  /\b[ui](?:8|16|32|64)\[(?:[^[\]]|\[[^[\]]*\])*\]/g,
  // AT&T
  /(?:%[c-gs]s:)?[-+\w.@]*\(\s*(?:%\w+\s*)?(?:,\s*%\w+\s*(?:,\s*\d\s*)?)?\)|%[c-gs]s:[-+\w.@]+/gi,
  // ARM64 and Intel
  /(?:\b\w+\s+ptr\s*)?(?:\b[c-gs]s:\s*)?[-+\w.@]*(?:\[[^[\]]+\])+|\b\w+\s+ptr\s*[c-gs]s:[-+\w.@]+/gi,
];

const C_TEXT = /"(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])*'|\/\*.*?(?:\*\/|$)|\/\/.*/g;
const C_NAME = /(?<![\p{L}\p{N}_])[\p{L}_][\p{L}\p{N}_]*/gu;
const C_SELECTOR = /(?:->|(?<!\.)\.|::)\s*$/;
const C_LAST_NAME = /[\p{L}\p{N}_]+$/u;
const C_TAG_KEYWORD = /\b(?:struct|union|enum|goto)\s+$/;
const C_OPERAND_KEYWORD = /^(?:return|sizeof|case|else|do)$/;

/**
 * A register, name or memory operand, in assembly or a scenario's statement. A name inside an operand stands for itself,
 * and the rest of the operand for the memory. A mnemonic gives nothing, so that its documentation still shows.
 */
export function assemblyExpressionAt(line: string, column: number): Stretch | undefined {
  if (line.length > LONGEST_LINE) return undefined;
  const code = line.replace(ASSEMBLY_TEXT, blank);
  const first = matchAt(code, MNEMONIC, column);
  if (first && code[first.end - 1] !== ':') return undefined;

  const word = matchAt(code, WORD, column);
  const compounds = COMPOUNDS.flatMap((pattern) => matchAt(code, pattern, column) ?? []);
  const compound = compounds.sort((a, b) => a.end - a.start - (b.end - b.start)).at(0);
  if (!word || !compound) return word ?? compound;
  const opening = compound.start + code.slice(compound.start, compound.end).search(/[[(]|$/);
  return word.start > opening ? word : compound;
}

/**
 * A variable, or a member with all that leads to it: `queue->items[i - 1].next`. A member whose owner is not on the line
 * gives nothing, since its name alone may be another variable's.
 */
export function cExpressionAt(line: string, column: number): Stretch | undefined {
  if (line.length > LONGEST_LINE) return undefined;
  const code = line.replace(C_TEXT, blank);
  const name = matchAt(code, C_NAME, column);
  if (!name || C_TAG_KEYWORD.test(code.slice(0, name.start))) return undefined;
  let start: number | undefined = name.start;
  for (let selector; start !== undefined && (selector = C_SELECTOR.exec(code.slice(0, start)));) {
    start = startOfOwner(code.slice(0, selector.index).trimEnd());
  }
  return start === undefined ? undefined : { start, end: name.end };
}

/** Where the name or parenthesis starts that this text ends with, past any subscripts and arguments. */
function startOfOwner(text: string): number | undefined {
  if (!/[)\]]$/.test(text)) {
    const name = C_LAST_NAME.exec(text);
    return name && !C_OPERAND_KEYWORD.test(name[0]) ? name.index : undefined;
  }
  for (let at = text.length - 1, depth = 0; at >= 0; at--) {
    depth += Number(')]'.includes(text[at])) - Number('(['.includes(text[at]));
    if (depth > 0) continue;
    const before = text.slice(0, at);
    if (text[at] === '[') return startOfOwner(before.trimEnd());
    // After a cast or a condition, a parenthesis starts an operand. After a name, it is a call.
    return (!before.trimEnd().endsWith(')') ? startOfOwner(before.trimEnd()) : undefined) ?? at;
  }
  return undefined;
}

/** The editor gives the gap nearest to the mouse, so the right half of a last letter is the gap after it. */
function matchAt(text: string, pattern: RegExp, column: number): Stretch | undefined {
  return [...text.matchAll(pattern)]
    .map(({ index, 0: found }) => ({ start: index, end: index + found.length }))
    .findLast(({ start, end }) => start <= column && column <= end);
}

function blank(text: string): string {
  return ' '.repeat(text.length);
}
