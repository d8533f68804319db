import type { InstructionBuilder } from '../../instruction-builder';
import { MONITOR_SLOT } from '../../registers';
import { exactly, type Field, integer, numberIn, unsigned } from '../field';
import { alias, type Form, type FormOperand, instruction, operand, optional } from '../form';
import { X } from '../operands/general';
import { immediate } from '../operands/immediates';
import { AddressedMemory } from '../operands/memory';
import { COUNTER_SLOT } from '../slots';
import { type KeywordSyntax, type Names, numbered } from '../syntax';
import {
  mayBeOpenToPrograms,
  SYSTEM_REGISTER_NAMES,
  SYSTEM_REGISTERS,
  systemCode,
  ZERO_BLOCK_SIZE,
} from '../system-registers';

export function keyword(
  description: string,
  names: Names,
  value: Field,
  otherwise?: KeywordSyntax['otherwise'],
): FormOperand<number> {
  return operand([{ kind: 'keyword', description, names, value, otherwise }], (word) => numberIn(value, word));
}

export const doNothing = (): void => undefined;
const privileged = (b: InstructionBuilder): void => b.raise('undefined');

function* exceptions(): Iterable<Form> {
  const comment = immediate(unsigned(20, 5));
  yield instruction('svc', 0xd4000001, [comment], (b) => b.raise('system-call'));
  yield instruction('brk', 0xd4200000, [comment], (b) => b.raise('breakpoint'));
  yield instruction('udf', 0x00000000, [immediate(unsigned(15, 0))], (b) => b.raise('undefined'));
  yield instruction('hvc', 0xd4000002, [comment], privileged);
  yield instruction('smc', 0xd4000003, [comment], privileged);
  yield instruction('hlt', 0xd4400000, [comment], privileged);
  yield instruction('eret', 0xd69f03e0, [], privileged);
  for (const [name, opcode] of [
    ['daifset', 0xd50340df],
    ['daifclr', 0xd50340ff],
  ] as const) {
    yield instruction(
      'msr',
      opcode,
      [keyword(name, numbered(name), exactly(0)), immediate(unsigned(11, 8))],
      privileged,
    );
  }
}

const HINT = 0xd503201f;

const HINTS = numbered(
  'nop yield wfe wfi sev sevl dgh xpaclri pacia1716 - pacib1716 - autia1716 - autib1716 - esb - - - csdb - - - ' +
    'paciaz paciasp pacibz pacibsp autiaz autiasp autibz autibsp',
);

/** A processor without pointer authentication or branch targets runs their hints as `nop`. */
function* hints(): Iterable<Form> {
  yield instruction('hint', HINT, [immediate(unsigned(11, 5))], doNothing);
  for (const [mnemonic, number] of HINTS) yield alias(mnemonic, HINT | (number << 5), []);
  yield alias('bti', HINT | (32 << 5), []);
  yield alias('bti', HINT | (32 << 5), [keyword('c, j or jc', numbered('- c j jc'), unsigned(7, 6))]);
}

/** Threads are sequentially consistent and code is never stale, so barriers have nothing to do. */
function* barriers(): Iterable<Form> {
  const option = unsigned(11, 8);
  const domains = numbered('- oshld oshst osh - nshld nshst nsh - ishld ishst ish - ld st sy');
  const domain = keyword('a barrier option such as ish or sy', domains, option, 'immediate');
  const system = keyword('sy', new Map([['sy', 15]]), option, 'immediate');
  yield instruction('clrex', 0xd503305f, [optional(immediate(option), option.mask)], (b) => b.set(MONITOR_SLOT, 0n));
  yield instruction('dsb', 0xd503309f, [domain], doNothing);
  yield instruction('dmb', 0xd50330bf, [domain], doNothing);
  yield instruction('isb', 0xd50330df, [optional(system, option.mask)], doNothing);
  yield alias('ssbb', 0xd503309f, []);
  yield alias('pssbb', 0xd503349f, []);
}

function* cacheOperations(): Iterable<Form> {
  const opcodeOf = (crm: number): number => 0xd5000000 | (systemCode(1, 3, 7, crm, 1) << 5);
  const operation = (name: string): FormOperand<number> => keyword(name, numbered(name), exactly(0));

  yield instruction('dc', opcodeOf(4), [operation('zva'), X.Rd], (b, _, t) => {
    const block = new AddressedMemory(b, b.and(t.get(), BigInt(-ZERO_BLOCK_SIZE)));
    // A fault reports the register's address, and not the block's.
    b.load(t.get(), 1, true);
    for (let offset = 0; offset < ZERO_BLOCK_SIZE; offset += 8) block.store(offset, 8, 0n);
  });
  for (const [mnemonic, name, crm] of [
    ['ic', 'ivau', 5],
    ['dc', 'cvac', 10],
    ['dc', 'cvau', 11],
    ['dc', 'civac', 14],
  ] as const) {
    // All that can be seen of these is that they fault as a read does.
    yield instruction(mnemonic, opcodeOf(crm), [operation(name), X.Rd], (b, _, t) => b.load(t.get(), 1));
  }
}

function* registerMoves(): Iterable<Form> {
  const code = integer([[19, 5]], { offset: systemCode(2, 0, 0, 0, 0) });
  const register = keyword('a system register such as tpidr_el0', SYSTEM_REGISTER_NAMES, code, 'system-register');
  const known = new Map(SYSTEM_REGISTERS.map((each) => [each.code, each]));

  yield instruction('mrs', 0xd5300000, [X.Rd, register], (b, t, source) => {
    const { state, constant, isClock } = known.get(source) ?? {};
    if (state) t.set(b.get(state.slot));
    else if (constant !== undefined) t.set(constant);
    else if (isClock) t.set(b.readClock(COUNTER_SLOT));
    else b.raise(mayBeOpenToPrograms(source, true) ? 'unimplemented' : 'undefined');
  });
  yield instruction('msr', 0xd5100000, [register, X.Rd], (b, destination, t) => {
    const state = known.get(destination)?.state;
    if (state) b.set(state.slot, b.and(t.get(), state.mask));
    else b.raise(!known.has(destination) && mayBeOpenToPrograms(destination, false) ? 'unimplemented' : 'undefined');
  });
}

export function* systemForms(): Iterable<Form> {
  yield* exceptions();
  yield* hints();
  yield* barriers();
  yield* cacheOperations();
  yield* registerMoves();
}
