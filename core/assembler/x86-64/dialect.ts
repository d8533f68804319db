import type { Dialect } from '../dialect';
import { bare, type Directives, refuse } from '../directives/directive';
import { EXTENDED, HALF } from '../directives/floats';
import { FrameOp, numberedRegisters } from '../directives/frame-operations';
import type { Site } from '../source/statement';
import { AssemblyError } from '../target';
import type { Workspace } from '../workspace';

const REGISTER = '(?:[re](?:[a-d]x|[sd]i|[sb]p|ip)|r(?:[89]|1[0-5])[dwb]?|[a-d][lx]|xmm\\d+)';
const BARE_REGISTER = new RegExp(`(?<![%\\w.$])${REGISTER}(?![\\w.$])`, 'i');
const PREFIXED_REGISTER = new RegExp(`%${REGISTER}\\b`, 'i');
const INTEL_REGISTER = /^(?:[re]?(?:[a-d]x|[sd]i|[sb]p)|[a-d][lh]|(?:[sd]i|[sb]p)l|r(?:[89]|1[0-5])[dwb]?|xmm\d\d?)$/i;

function modeDirectives(workspace: Workspace): Directives {
  return {
    intel_syntax: (site) => {
      workspace.syntax = 'intel';
      if (site.operands !== 'noprefix') throw new AssemblyError('Only `.intel_syntax noprefix` is supported');
    },
    att_syntax: (site) => {
      workspace.syntax = 'att';
      if (!/^(?:prefix)?$/.test(site.operands)) throw new AssemblyError('AT&T syntax needs its `%` prefixes', 0);
    },
    code64: bare(() => undefined),
    'code16 code16gcc code32': refuse('Only 64-bit code is supported'),
  };
}

function syntaxAdvice(syntax: Site['syntax'], operands: string): string | undefined {
  const isBare = BARE_REGISTER.test(operands);
  const isPrefixed = PREFIXED_REGISTER.test(operands);
  if (syntax === 'intel') {
    if (isPrefixed) return 'This looks like AT&T syntax: put `.att_syntax` before it';
    if (/\[ *rel /i.test(operands)) return '`[rel NAME]` is NASM syntax, and this is GNU as: use `[rip + NAME]`';
    const size = /\b(byte|[dq]?word) *\[/i.exec(operands)?.[1];
    return size && `\`${size} [\` is NASM syntax, and this is GNU as: use \`${size} ptr [\``;
  }
  if (isPrefixed) return isBare ? 'In AT&T syntax every register starts with `%`' : undefined;
  return isBare || /\[|\bptr\b/i.test(operands)
    ? 'This looks like Intel syntax: put `.intel_syntax noprefix` before it, in each block or file'
    : undefined;
}

export const x86_64Dialect: Dialect = {
  comments: { anywhere: '#', leading: '/' },
  wordCharacters: /[-\w.$*%([{}\u0080-\uffff]/,
  callFrames: {
    codeAlignment: 1,
    returnColumn: 16,
    cfaOffset: 8,
    initial: [FrameOp.DefineCfa, 7, 8, FrameOp.OffsetSigned, 16, 1],
    dwarfNumbers: new Map([
      ...Object.entries({ rax: 0, rdx: 1, rcx: 2, rbx: 3, rsi: 4, rdi: 5, rbp: 6, rsp: 7 }),
      ...Object.entries({ rip: 16, rflags: 49, eflags: 49 }),
      ...numberedRegisters('r', 16, 0).slice(8),
      ...numberedRegisters('xmm', 16, 17),
    ]),
  },
  alignsByPower: false,
  nopByte: 0x90n,
  namesOffsetTable: false,
  assignableRegisters: { att: /^%[a-z\d]+$/i, intel: INTEL_REGISTER },
  dataDirectives: ({ integers, floats }) => ({
    'word value': integers(2),
    slong: integers(4),
    hfloat: floats(HALF),
    tfloat: floats(EXTENDED),
  }),
  otherDirectives: modeDirectives,
  telltales: { mnemonics: /^(?:syscall|call|jmp)$/i, operands: PREFIXED_REGISTER, possibleOperands: BARE_REGISTER },
  commentAdvice: (operands) => (operands.includes('//') ? 'On x86-64 a comment starts with `#`, not `//`' : undefined),
  syntaxAdvice,
  registerOperands: (names, syntax) => names.map((name) => (syntax === 'att' ? `%${name}` : name)),
  beforeBranchTarget: /(?:^|[:;])\s*(?:j[a-z]+|callq?|loop[a-z]*)\s+$/i,
};
