import type { Image } from '../../../image/image';
import { createSymbolTable } from '../../../image/symbol-table';
import { PAGE_SIZE, Protection } from '../../../memory/address-space';
import type { Address } from '../../../support/architecture';
import type { Process } from '../../kernel-host';
import { MAPPINGS_TOP } from '../layout';
import type { System } from '../system';

/**
 * `nop; mov x8, #139; svc #0`, as in Linux's vDSO. Unwinders know the last two by sight, and look up the instruction
 * before a return address, which is why the `nop` is there.
 */
const CODE = new Uint8Array(Uint32Array.of(0xd503201f, 0xd2801168, 0xd4000001).buffer);
const ENTRY = 4;
const PROTECTION = Protection.Read | Protection.Execute;

const IMAGE: Image = {
  path: '[vdso]',
  architecture: 'arm64',
  segments: [{ address: 0, size: CODE.length, bytes: CODE, protection: PROTECTION }],
  symbols: createSymbolTable([{ name: '__kernel_rt_sigreturn', address: ENTRY, size: 8, kind: 'code' }]),
  lines: { at: () => [], startsStatement: () => false, find: () => undefined, files: () => [] },
  unwind: { at: () => undefined },
};

/** Maps the code that ARM64 handlers return to, and gives its address. x86-64 has none. */
export function mapTrampoline({ architecture, host }: System, process: Process): Address {
  if (architecture !== 'arm64') return 0;
  process.space.map(MAPPINGS_TOP, PAGE_SIZE, PROTECTION, { name: IMAGE.path });
  process.space.poke(MAPPINGS_TOP, CODE);
  host.addModule(process, { image: IMAGE, bias: MAPPINGS_TOP });
  return MAPPINGS_TOP + ENTRY;
}
