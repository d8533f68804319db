import { Flag, FXSAVE_SIZE, readRflags, restoreFxsave, saveFxsave, writeRflags } from '../../cpu/x86-64/context';
import { RAX } from '../../cpu/x86-64/slots';
import { contextWordAt, type FtlPort } from '../../kernels/ftl/context';
import { CALL_NUMBERS } from './call-numbers';

const GENERAL_COUNT = 16;
const FLAGS_AT = contextWordAt(GENERAL_COUNT);
const FXSAVE_AT = FLAGS_AT + 8;

export const x86_64Ftl: FtlPort = {
  callNumbers: CALL_NUMBERS,
  size: FXSAVE_AT + FXSAVE_SIZE,
  restorerSize: 9,
  save(context, registers) {
    for (let index = 0; index < GENERAL_COUNT; index++) {
      context.setLong(contextWordAt(index), registers.get(RAX + index));
    }
    context.setLong(FLAGS_AT, readRflags(registers)).setBytes(FXSAVE_AT, saveFxsave(registers));
  },
  restore(context, registers) {
    if (!restoreFxsave(registers, context.bytes.subarray(FXSAVE_AT))) return 'invalid';
    for (let index = 0; index < GENERAL_COUNT; index++) {
      registers.set(RAX + index, context.unsignedLong(contextWordAt(index)));
    }
    return writeRflags(registers, context.unsignedLong(FLAGS_AT)) ? 'restored' : 'unimplemented';
  },
  prepareCall: (registers) => void writeRflags(registers, readRflags(registers) & ~Flag.Direction),
};
