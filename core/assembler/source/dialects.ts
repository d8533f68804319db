import type { Architecture } from '../../support/architecture';
import { describeCharacter, UNDECODED, UNDECODED_CURE } from '../../support/text';
import { writtenStatement, type Site } from './statement';

/* Messages for source that was written for another tool, or pasted from a page. They only ever reword an error. */

const PLAIN_FORMS: readonly (readonly [RegExp, string])[] = [
  [/[\u201c-\u201f\u2033\u00ab\u00bb]/, '"'],
  [/[\u2018-\u201b\u2032\u00b4]/, "'"],
  [/[\u2010-\u2015\u2212]/, '-'],
  [/\u00d7/, '*'],
  [/\uff0c/, ','],
  [/\uff1a/, ':'],
  [/\p{C}/u, ''],
];

const NASM_WORDS = new Map(
  Object.entries({
    section: '.section',
    segment: '.section',
    global: '.globl',
    extern: '.extern',
    align: '.balign',
    db: '.byte` or `.ascii',
    dw: '.short',
    dd: '.long',
    dq: '.quad',
    resb: '.zero',
    resw: '.zero',
    resd: '.zero',
    resq: '.zero',
    equ: '.equ NAME, VALUE',
    times: '.rept',
    incbin: '.incbin',
    bits: '.intel_syntax noprefix',
    default: '[rip + NAME]',
    '%define': '.equ NAME, VALUE',
    '%assign': '.set NAME, VALUE',
    '%macro': '.macro',
    '%endmacro': '.endm',
    '%include': '.include',
    '%rep': '.rept',
    '%endrep': '.endr',
    '%if': '.if',
    '%ifdef': '.ifdef',
    '%endif': '.endif',
  }),
);

const X86_REGISTER = '(?:[re](?:[a-d]x|[sd]i|[sb]p|ip)|r(?:[89]|1[0-5])[dwb]?|[a-d][lx]|xmm\\d+)';
const BARE_X86_REGISTER = new RegExp(`(?<![%\\w.$])${X86_REGISTER}(?![\\w.$])`, 'i');
const PREFIXED_X86_REGISTER = new RegExp(`%${X86_REGISTER}\\b`, 'i');
const ARM64_REGISTER = /^(?:[xw](?:[12]?\d|30|zr)|v\d+\.\w+) *(?:,|$)/i;
const ARM64_MNEMONIC = /^(?:bl?|b\.\w\w|svc|dmb|dsb|isb|brk)$/i;

export function describePastedCharacter(
  character: string,
  afterSemicolon: boolean,
): { message: string; replacement?: string } {
  if (character === UNDECODED) return { message: `This is ${describeCharacter(character)}: ${UNDECODED_CURE}` };
  const replacement = PLAIN_FORMS.find(([pattern]) => pattern.test(character))?.[1];
  const removal = replacement === '' ? 'delete it' : 'it can stand only in a string or a comment';
  const message = `This is ${describeCharacter(character)}: ${replacement ? `write \`${replacement}\` instead` : removal}`;
  return { message: afterSemicolon ? `${message}. \`;\` does not start a comment in GNU as` : message, replacement };
}

export function preprocessorAdvice(comment: string): string | undefined {
  const word = /^#(define(?= +\w)|include(?= *[<"])|ifn?def(?= +\w)|if(?= +(?:!|defined|\d|[A-Z_]{2})))/.exec(
    comment,
  )?.[1];
  if (!word) return undefined;
  const cure = word === 'define' ? '`.equ` or `.macro`' : `\`.${word}\``;
  return `The C preprocessor is not run, so \`#${word}\` is only a comment: use ${cure}, or pass the file through \`gcc -E\``;
}

/** Why a statement that failed may have been written as it was. */
export function dialectAdvice(site: Site, architecture: Architecture, knownName: boolean): string | undefined {
  const comment = architecture === 'arm64' ? '//' : '#';
  const operands = site.operands.replace(/"[^"]*"/g, '""');
  const semicolon = `In GNU as \`;\` separates statements: start a comment with \`${comment}\``;
  const { continues } = writtenStatement(site.statement);
  if (continues && !knownName) return semicolon;
  if (architecture === 'x86-64' && operands.includes('//')) return 'On x86-64 a comment starts with `#`, not `//`';
  if (architecture === 'arm64' && /[^, ] +[#@] +[a-z]/i.test(` ${operands}`.replace(/^ (?=[#@])/, '. '))) {
    return 'On ARM64 a comment after a statement starts with `//`';
  }
  const advice =
    (knownName ? undefined : nasmAdvice(site)) ??
    (site.name.startsWith('.') ? undefined : instructionAdvice(site, operands, architecture));
  const prose = /^[a-z]+(?: +[a-z\d]+)*[.!]?$/i.test(operands);
  return continues && prose ? semicolon : advice;
}

function nasmAdvice({ name, operands }: Site): string | undefined {
  const word = [name, operands.split(' ', 1)[0]].map((text) => text.toLowerCase()).find((text) => NASM_WORDS.has(text));
  return word && `\`${word}\` is NASM syntax, and this is GNU as: use \`${NASM_WORDS.get(word)}\``;
}

function instructionAdvice(site: Site, operands: string, architecture: Architecture): string | undefined {
  const bare = BARE_X86_REGISTER.test(operands);
  const prefixed = PREFIXED_X86_REGISTER.test(operands);
  if (architecture === 'arm64') {
    const foreign = prefixed || (bare && !ARM64_REGISTER.test(operands)) || /^(?:syscall|call|jmp)$/i.test(site.name);
    return foreign ? 'This looks like x86-64 code, but the architecture is arm64: write `arch x86-64`' : undefined;
  }
  if (ARM64_REGISTER.test(operands) || ARM64_MNEMONIC.test(site.name)) {
    return 'This looks like ARM64 code, but the architecture is x86-64: write `arch arm64`';
  }
  if (site.syntax === 'intel') {
    if (prefixed) return 'This looks like AT&T syntax: put `.att_syntax` before it';
    if (/\[ *rel /i.test(operands)) return '`[rel NAME]` is NASM syntax, and this is GNU as: use `[rip + NAME]`';
    const size = /\b(byte|[dq]?word) *\[/i.exec(operands)?.[1];
    return size && `\`${size} [\` is NASM syntax, and this is GNU as: use \`${size} ptr [\``;
  }
  if (prefixed) return bare ? 'In AT&T syntax every register starts with `%`' : undefined;
  return bare || /\[|\bptr\b/i.test(operands)
    ? 'This looks like Intel syntax: put `.intel_syntax noprefix` before it, in each block or file'
    : undefined;
}
