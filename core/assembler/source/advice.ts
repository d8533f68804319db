import { describeCharacter, UNDECODED, UNDECODED_CURE } from '../../support/text';
import type { AssemblyRequest } from '../assembly';
import { type Site, writtenStatement } from './statement';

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
export function dialectAdvice(site: Site, request: AssemblyRequest, knownName: boolean): string | undefined {
  const { dialect } = request.target;
  const operands = site.operands.replace(/"[^"]*"/g, '""');
  const semicolon = `In GNU as \`;\` separates statements: start a comment with \`${dialect.comments.anywhere}\``;
  const { continues } = writtenStatement(site.statement);
  if (continues && !knownName) return semicolon;
  const comment = dialect.commentAdvice(operands);
  if (comment) return comment;
  const advice =
    (knownName ? undefined : nasmAdvice(site)) ??
    (site.name.startsWith('.') ? undefined : instructionAdvice(site, operands, request));
  const prose = /^[a-z]+(?: +[a-z\d]+)*[.!]?$/i.test(operands);
  return continues && prose ? semicolon : advice;
}

function nasmAdvice({ name, operands }: Site): string | undefined {
  const word = [name, operands.split(' ', 1)[0]].map((text) => text.toLowerCase()).find((text) => NASM_WORDS.has(text));
  return word && `\`${word}\` is NASM syntax, and this is GNU as: use \`${NASM_WORDS.get(word)}\``;
}

function instructionAdvice(
  site: Site,
  operands: string,
  { target, otherTargets }: AssemblyRequest,
): string | undefined {
  const isOwn = target.dialect.telltales.operands.test(operands);
  const other = otherTargets.find(
    ({ dialect: { telltales } }) =>
      telltales.mnemonics.test(site.name) ||
      telltales.operands.test(operands) ||
      (!isOwn && telltales.possibleOperands?.test(operands)),
  )?.instructionSet;
  return other
    ? `This looks like ${other.title} code, but the architecture is ${target.instructionSet.architecture}: write \`arch ${other.architecture}\``
    : target.dialect.syntaxAdvice?.(site.syntax, operands);
}
