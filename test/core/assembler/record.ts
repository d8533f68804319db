// Writes recorded.json from GNU as and ld: npx tsx test/core/assembler/record.ts
import { writeFileSync } from 'node:fs';
import { gnuBytes } from './gnu';
import { PROGRAMS } from './programs';
import { digest, RECORDING, type Recording } from './recording';
import { withoutTrailingZeros } from './support';
import { accepted, bytesOfLines, generateLines, sourceOf, type X86Syntax } from './x86-lines';

function recordLines(syntax: X86Syntax): Record<string, string> {
  const lines = accepted(syntax, generateLines(syntax, 7, 3));
  const texts = [...new Map(lines.map(({ spelling, text }) => [spelling, text])).values()];
  const unique = [...new Set(texts)];
  const bytes = bytesOfLines(gnuBytes('x86-64', sourceOf(syntax, unique)), unique.length);
  return Object.fromEntries(unique.map((text, index) => [text, bytes[index]]));
}

const recording: Recording = {
  programs: Object.fromEntries(
    PROGRAMS.map(({ name, architecture, source }) => [
      name,
      digest(withoutTrailingZeros(gnuBytes(architecture, source))),
    ]),
  ),
  att: recordLines('att'),
  intel: recordLines('intel'),
};
writeFileSync(RECORDING, `${JSON.stringify(recording, undefined, 2)}\n`);
