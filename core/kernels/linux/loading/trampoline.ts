import type { Image } from '../../../image/image';
import { cached } from '../../../image/lazy';
import { createSymbolTable } from '../../../image/symbol-table';
import { PAGE_SIZE, Protection } from '../../../memory/address-space';
import type { Address } from '../../../support/architecture';
import type { Process } from '../../kernel-host';
import { MAPPINGS_TOP } from '../layout';
import type { System } from '../system';

const PROTECTION = Protection.Read | Protection.Execute;

const images = new WeakMap<Uint8Array, Image>();

/** Maps the code that handlers return to, and gives its address. 0 where the architecture has none. */
export function mapTrampoline({ port, host }: System, process: Process): Address {
  if (!port.trampoline) return 0;
  const { code, entry } = port.trampoline;
  const image = cached(images, code, (): Image => ({
    path: '[vdso]',
    architecture: host.instructionSet.architecture,
    segments: [{ address: 0, size: code.length, bytes: code, protection: PROTECTION }],
    symbols: createSymbolTable([
      { name: '__kernel_rt_sigreturn', address: entry, size: port.restorerSize, kind: 'code' },
    ]),
    lines: { at: () => [], startsStatement: () => false, find: () => undefined, files: () => [] },
    unwind: { at: () => undefined },
  }));
  process.space.map(MAPPINGS_TOP, PAGE_SIZE, PROTECTION, { name: image.path });
  process.space.poke(MAPPINGS_TOP, code);
  host.addModule(process, { image, bias: MAPPINGS_TOP });
  return MAPPINGS_TOP + entry;
}
