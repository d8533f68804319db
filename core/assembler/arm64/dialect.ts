import type { Dialect } from '../dialect';
import { bare } from '../directives/directive';
import { HALF } from '../directives/floats';
import { FrameOp, numberedRegisters } from '../directives/frame-operations';

export const arm64Dialect: Dialect = {
  comments: { anywhere: '//', leading: '#' },
  wordCharacters: /[\w.$\u0080-\uffff]/,
  callFrames: {
    codeAlignment: 4,
    returnColumn: 30,
    cfaOffset: 0,
    initial: [FrameOp.DefineCfa, 31, 0],
    dwarfNumbers: new Map([
      ...['x', 'w'].flatMap((bank) => numberedRegisters(bank, 31, 0)),
      ...['b', 'h', 's', 'd', 'q'].flatMap((bank) => numberedRegisters(bank, 32, 64)),
      ...Object.entries({ ip0: 16, ip1: 17, fp: 29, lr: 30, sp: 31, wsp: 31 }),
    ]),
  },
  alignsByPower: true,
  namesOffsetTable: true,
  dataDirectives: ({ integers, floats }) => ({
    word: integers(4),
    'xword dword': integers(8),
    inst: integers(4, 'instruction'),
    float16: floats(HALF),
  }),
  otherDirectives: ({ pools }) => ({ 'ltorg pool': bare(() => pools.flush()) }),
  telltales: {
    mnemonics: /^(?:bl?|b\.\w\w|svc|dmb|dsb|isb|brk)$/i,
    operands: /^(?:[xw](?:[12]?\d|30|zr)|v\d+\.\w+) *(?:,|$)/i,
  },
  commentAdvice: (operands) =>
    /[^, ] +[#@] +[a-z]/i.test(` ${operands}`.replace(/^ (?=[#@])/, '. '))
      ? 'On ARM64 a comment after a statement starts with `//`'
      : undefined,
  registerOperands: (names) => [...names, 'xzr', 'wzr'],
  beforeBranchTarget:
    /(?:^|[:;])\s*(?:bl?\s|b\.?(?:eq|ne|[cv][sc]|h[si]|l[oste]|mi|pl|g[et]|al)\s|cbn?z\s[^,;]*,|tbn?z\s(?:[^,;]*,){2})\s*$/i,
};
