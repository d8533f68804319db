/* Records qemu and GNU as for recorded.test.ts. Run `npx tsx test/core/cpu/arm64/record.ts` after changing the table or the cases. */
import { writeFileSync } from 'node:fs';
import { assembleWithGnu } from './binutils';
import { runInQemu } from './qemu';
import { assemblerDigests, GNU_RECORDING, processorDigests, QEMU_RECORDING } from './recording';

writeFileSync(QEMU_RECORDING, `${processorDigests(runInQemu).join('\n')}\n`);
writeFileSync(GNU_RECORDING, `${assemblerDigests(assembleWithGnu).join('\n')}\n`);
