import { expect, test } from 'vitest';
import { build } from '../../assembler/support';

/** The text that each error points at, and its message. */
function errorsOf(statement: string) {
  const { diagnostics } = build('arm64', `${statement}\nlabel: .skip 0x200000\nfar: nop`);
  return diagnostics.map(({ span, message }) => [statement.slice(span.start.column - 1, span.end.column - 1), message]);
}

test.each([
  ['add x0, w1, x2', 'w1', 'Operand 2 of add: expected x0-x30, sp or xzr, but found `w1`'],
  ['add x0, x1', 'x1', 'Operand 3 of add is missing: expected an immediate, x0-x30, xzr, w0-w30 or wzr'],
  [
    'add x0, x1, #5000',
    '#5000',
    'Operand 3 of add: expected an immediate from 0 to 4095 or a multiple of 4096 from 0 to 16773120, but found `#5000`',
  ],
  ['add x0, x1, x2, lsl #64', '#64', 'Operand 4 of add: expected an amount from 0 to 63, but found `#64`'],
  [
    'add x0, x1, x2, ror #1',
    'ror #1',
    'Operand 4 of add: expected lsl, lsr, asr, uxtx, sxtx, uxtb, uxth, uxtw, sxtb, sxth or sxtw, but found `ror #1`',
  ],
  ['add x0,, x1', ',', 'An operand is missing before this comma'],
  ['add x0, x1, x32', 'x32', '`x32` is not defined'],
  ['ret x0, x1', 'x1', 'Operand 2 of ret: `x1` is one operand too many'],
  [
    'mov x0, #0x12345',
    '#0x12345',
    'Operand 2 of mov: expected a value that one instruction can make (ldr with = loads any), but found `#0x12345`',
  ],
  [
    'mov x0, label',
    'label',
    'Operand 2 of mov: expected a constant, but found an address (use adr, ldr with =, or :lo12:)',
  ],
  [
    'and w0, w1, #5',
    '#5',
    'Operand 3 of and: expected a 32-bit mask made of one repeating run of ones, but found `#5`',
  ],
  ['ubfx w0, w1, #30, #4', '#4', 'Operand 4 of ubfx: expected a width from 1 to 32 minus the position, but found `#4`'],
  ['cset x0, al', 'al', 'Operand 2 of cset: expected a condition other than al and nv, but found `al`'],
  ['ldr x0, [w1]', 'w1', 'Operand 2 of ldr: expected x0-x30 or sp, but found `w1`'],
  [
    'ldr x0, [x1, #257]',
    '#257',
    'Operand 2 of ldr: expected a multiple of 8 from 0 to 32760 or an immediate from -256 to 255, but found `#257`',
  ],
  ['ldr x0, [x1, x2, lsl #2]', '#2', 'Operand 2 of ldr: expected 0 or 3, but found `#2`'],
  ['ldr x0, [x1', '[', 'This `[` is never closed'],
  ['ldr x0, [x1]!', '[x1]!', 'Operand 2 of ldr is incomplete: expected an immediate'],
  ['ldp x0, x1, [sp, #4]', '#4', 'Operand 3 of ldp: expected a multiple of 8 from -512 to 504, but found `#4`'],
  ['ldxr x0, [x1, #8]', '#8', 'Operand 2 of ldxr: expected no offset, but found `#8`'],
  ['casp x1, x2, x4, x5, [x0]', 'x1', 'Operand 1 of casp: expected an even-numbered register, but found `x1`'],
  [
    'cbz x0, far',
    'far',
    'Operand 2 of cbz: expected a distance in bytes that is a multiple of 4 from -1048576 to 1048572, but found 2097156',
  ],
  ['adrp x0, 0x1000', '0x1000', 'Operand 2 of adrp: expected a label, but found `0x1000`'],
  ['mrs x0, tpidr', 'tpidr', 'Operand 2 of mrs: expected a system register such as tpidr_el0, but found `tpidr`'],
  [
    'add x0, x0, :got_lo12:label',
    ':got_lo12:label',
    'Operand 3 of add: expected :lo12:, :tprel_lo12:, :tprel_lo12_nc: or :tprel_hi12:, but found `:got_lo12:label`',
  ],
  ['add x0, x0, :tprel_lo12:label', 'label', ':tprel_lo12: needs a thread-local symbol'],
  [
    'adrp x0, :tlsdesc:label',
    ':tlsdesc:',
    'The relocation operator `tlsdesc` is not supported; compile with -ftls-model=local-exec or without -fPIC',
  ],
  [
    'fmov d0, #0.1',
    '#0.1',
    'Operand 2 of fmov: expected plus or minus 16/16 to 31/16, times a power of two from 1/8 to 16, but found `#0.1`',
  ],
  ['add v0.4s, v1.4s, v2.8h', 'v2.8h', 'Operand 3 of add: expected Vn.4s, but found `v2.8h`'],
  ['mov w0, v1.s[4]', '4', 'Operand 2 of mov: expected a lane from 0 to 3, but found `4`'],
  [
    'mul v0.8h, v1.8h, v16.h[0]',
    'v16.h[0]',
    'Operand 3 of mul: expected a register from 0 to 15, but found `v16.h[0]`',
  ],
  ['ld2 {v0.4s, v2.4s}, [x0]', 'v2.4s', 'The registers of a list must be consecutive'],
  ['ld2 {v0.4s}, [x0]', '{v0.4s}', 'Operand 1 of ld2: expected a list of 2 in braces, but found `{v0.4s}`'],
])('%s', (statement, place, message) => {
  expect(errorsOf(statement)).toEqual([[place, message]]);
});
