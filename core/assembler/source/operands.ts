import { AssemblyError } from '../target';

/** A stretch of a statement's operand text. */
export interface OperandField {
  readonly text: string;
  readonly from: number;
  readonly to: number;
}

/** The characters of a symbol's name. The scanner lets only letters, marks and digits through from beyond ASCII. */
export const NAME_PATTERN = '[A-Za-z_.$\\u0080-\\uffff][\\w.$\\u0080-\\uffff]*';
const WHOLE_NAME = new RegExp(`^(?:${NAME_PATTERN}|"[^"]+")$`);
const ESCAPES = new Map(Object.entries({ b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 }));
const encoder = new TextEncoder();

export function fieldError(field: OperandField, message: string, suggestions?: readonly string[]): AssemblyError {
  return new AssemblyError(message, field.from, field.to, suggestions);
}

export function trimmedField(text: string, from = 0, to = text.length): OperandField {
  while (from < to && text[from] === ' ') from++;
  while (to > from && text[to - 1] === ' ') to--;
  return { text: text.slice(from, to), from, to };
}

/** The offset just past the string or character constant that starts at `at`; past the text if it is not closed. */
export function endOfQuote(text: string, at: number): number {
  let index = at + 1;
  if (text[at] === "'") {
    index += text[index] === '\\' ? 2 : 1;
    return text[index] === "'" ? index + 1 : index;
  }
  while (index < text.length && text[index] !== '"') index += text[index] === '\\' ? 2 : 1;
  return index + 1;
}

/** Splits at the commas that lie outside quotes and brackets. */
export function splitFields(text: string, from = 0, to = text.length): OperandField[] {
  const fields: OperandField[] = [];
  let start = from;
  let depth = 0;
  for (let index = from; index < to; index++) {
    const character = text[index];
    if (character === '"' || character === "'") index = endOfQuote(text, index) - 1;
    else if (character === '(' || character === '[') depth++;
    else if (character === ')' || character === ']') depth--;
    else if (character === ',' && depth <= 0) {
      fields.push(trimmedField(text, start, index));
      start = index + 1;
    }
  }
  const last = trimmedField(text, start, to);
  if (fields.length > 0 || last.text) fields.push(last);
  return fields;
}

/** A directive's operands. `usage` shows them, with the optional ones in brackets: `SIZE[, FILL]`. */
export function expectFields(site: { name: string; operands: string }, usage: string): OperandField[] {
  const fields = splitFields(site.operands);
  const count = (text: string): number => (text ? text.split(',').length : 0);
  const most = usage.includes('…') ? Infinity : count(usage);
  const advice = `write \`${`${site.name} ${usage}`.trim()}\``;
  if (fields.length < count(usage.split('[')[0])) throw new AssemblyError(`An operand is missing: ${advice}`);
  if (fields.length > most) {
    throw new AssemblyError(`Too many operands: ${advice}`, fields[most].from, site.operands.length);
  }
  return fields;
}

export function symbolName(field: OperandField): string {
  if (!WHOLE_NAME.test(field.text)) throw fieldError(field, 'Expected the name of a symbol');
  return unquoted(field.text);
}

export function unquoted(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1) : name;
}

export function escapedCharacter(letter: string): number {
  return ESCAPES.get(letter) ?? letter.charCodeAt(0);
}

/** The bytes of a string, or of several side by side. */
export function stringBytes(field: OperandField): Uint8Array {
  const { text } = field;
  const bytes: number[] = [];
  let at = 0;
  do {
    if (text[at] !== '"') throw fieldError(field, 'Expected a string in double quotes');
    const end = endOfQuote(text, at);
    if (end > text.length) throw fieldError(field, 'This string has no closing quote');
    const parts = text.slice(at + 1, end - 1).matchAll(/\\(?:(\d{1,3})|[xX]([\da-fA-F]*)|([ -~]))|\\?([^\\]+)/g);
    for (const [, octal, hexadecimal, letter, plain] of parts) {
      if (octal) bytes.push([...octal].reduce((sum, digit) => sum * 8 + Number(digit), 0));
      else if (hexadecimal !== undefined) bytes.push(parseInt(`0${hexadecimal.slice(-2)}`, 16));
      else if (letter) bytes.push(escapedCharacter(letter));
      else for (const byte of encoder.encode(plain)) bytes.push(byte);
    }
    for (at = end; text[at] === ' ';) at++;
  } while (at < text.length);
  return Uint8Array.from(bytes);
}

export function stringText(field: OperandField): string {
  return new TextDecoder().decode(stringBytes(field));
}

/** The user's text for a message, cut short if it is long. */
export function quote(text: string): string {
  return `\`${text.length > 60 ? `${text.slice(0, 60)}…` : text}\``;
}
