import { assemblerTargets } from '../../../core/architectures/parts';
import { assemble } from '../../../core/assembler/assemble';
import type { Assembly } from '../../../core/assembler/assembly';
import { CODE_START } from '../../../core/assembler/layout';
import type { Architecture } from '../../../core/support/architecture';
import { memoryFiles } from '../../support/memory-files';

export const FILE = '/memory/test.s';

interface Options {
  files?: Record<string, string | Uint8Array>;
  constants?: Record<string, bigint>;
}

/** Each text is a unit of its own. The first is `FILE`. */
export function build(architecture: Architecture, source: string | string[], options: Options = {}): Assembly {
  return assemble({
    ...assemblerTargets(architecture),
    units: [source].flat().map((text, index) => ({ file: index ? `/memory/${index}.s` : FILE, firstLine: 1, text })),
    constants: new Map(Object.entries(options.constants ?? {})),
    files: memoryFiles(options.files),
  });
}

export const toHex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

export const messagesOf = ({ diagnostics }: Assembly) =>
  diagnostics.map(({ span, message }) => `${span.start.line}:${span.start.column} ${message}`);

/** The image from its first byte on, as `ld --oformat binary` would write it, without zeros at the end. */
export function flatten({ image }: Assembly): string {
  const last = image.segments.at(-1);
  const bytes = new Uint8Array(last ? last.address + last.bytes.length - CODE_START : 0);
  for (const segment of image.segments) bytes.set(segment.bytes, segment.address - CODE_START);
  return withoutTrailingZeros(bytes);
}

export const withoutTrailingZeros = (bytes: Uint8Array) =>
  toHex(bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1));
