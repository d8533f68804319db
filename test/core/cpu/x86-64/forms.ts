import { x86_64 } from '../../../../core/cpu/x86-64';
import { encodingOf, legacyForms } from './cases';
import { CODE } from './state';
import { Random } from '../../../support/random-operands';

/** The exception that the bytes raise whatever the state, if there is one. */
export function certainException(bytes: Uint8Array): string | undefined {
  const lifted = x86_64.lift(bytes, CODE);
  if (lifted === 'truncated') return lifted;
  for (const op of lifted.ops)
    if (op.op === 'raiseIf' && lifted.ops[op.condition].op === 'constant') return op.exception;
  return undefined;
}

/** These depend on the machine, so they have tests of their own. */
const MACHINE_SPECIFIC = /^(Cpuid|Rdtsc|Syscall|Int_imm8|Rdssp|Reservednop|Mov_\w+_Sreg|Push[wq]_[FG]S)/;

/** Every form that Sigstep runs, and that can be compared with a processor. */
export function comparedForms(): string[] {
  return legacyForms().filter((form) => {
    if (MACHINE_SPECIFIC.test(form)) return false;
    const bytes = encodingOf(new Random(form), form);
    if (bytes && form.startsWith('Enterq')) return true;
    const exception = bytes && certainException(bytes);
    return bytes && exception !== 'unimplemented' && exception !== 'protection';
  });
}
