import type { X86Builder } from '../builder';
import { conditionCode } from '../conditions';
import { Flag } from '../context';
import { general } from '../instruction';
import { CONTROL_FLAGS, FLAGS, RCX } from '../slots';

/** Lifts one iteration of `movs`, `stos`, `lods`, `cmps` or `scas`. With a `rep` prefix it branches to itself. */
export function liftString(b: X86Builder): void {
  const { mnemonic, operands, repeat } = b.instruction;
  const pointers = operands.filter((operand) => operand.kind === 'memory');
  const { addressBits } = pointers[0];
  const counter = general(RCX, addressBits);
  if (repeat !== 'once') b.finishIf(b.equal(b.read(counter), 0n));

  const compares = mnemonic.startsWith('cmps') || mnemonic.startsWith('scas');
  if (compares) b.set(FLAGS, b.arithmeticFlags('eflags', 'sub', b.bits(), b.readLow(0), b.readLow(1)));
  else b.write(0, b.readLow(1));

  const size = BigInt(b.bits() / 8);
  const stride = b.select(b.and(b.get(CONTROL_FLAGS), Flag.Direction), -size, size);
  for (const { base } of pointers) b.write(general(base!, addressBits), b.add(b.get(base!), stride));
  if (repeat === 'once') return;

  b.write(counter, b.sub(b.get(RCX), 1n));
  const more = b.notEqual(b.get(RCX), 0n);
  b.branchIf(compares ? b.and(more, b.holds(conditionCode(repeat === 'whileEqual' ? 'e' : 'ne'))) : more, b.address);
}
