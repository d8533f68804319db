import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../../../support/folders';
import { ORIGIN } from './statements';

export function crossTool(name: string, ...args: string[]): string {
  return execFileSync(`aarch64-linux-gnu-${name}`, args, { encoding: 'utf8', maxBuffer: Infinity });
}

/** The statements that a tool complains of. It may complain of others once those are gone. */
function complaints(name: string, args: string[], place: RegExp, indexOf: (place: number) => number): number[] {
  const { status, stderr, error } = spawnSync(`aarch64-linux-gnu-${name}`, args, {
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (error) throw error;
  const indexes = status === 0 ? [] : [...stderr.matchAll(place)].map((match) => indexOf(Number(match[1])));
  if (status !== 0 && indexes.length === 0) throw new Error(stderr.slice(-2000));
  return indexes;
}

/** Each statement's word when they are laid out from `ORIGIN`, or undefined where GNU as or ld refuses it. */
export function assembleWithGnu(
  statements: readonly string[],
  { architecture = 'armv8.2-a', definitions = '' } = {},
): (number | undefined)[] {
  const folder = temporaryFolder();
  const [source, object, program, binary] = ['a.s', 'a.o', 'a', 'a.bin'].map((name) => join(folder, name));
  const refused = new Set<number>();
  for (let before = -1; refused.size > before;) {
    before = refused.size;
    writeFileSync(
      source,
      `${statements.map((text, index) => (refused.has(index) ? 'nop' : text)).join('\n')}\n${definitions}\n`,
    );
    let indexes = complaints(
      'as',
      ['-W', `-march=${architecture}`, '-o', object, source],
      /a\.s:(\d+): (?:Error|Internal)/g,
      (line) => line - 1,
    );
    if (indexes.length === 0) {
      const options = ['--verbose', '-e0', `-Ttext=${ORIGIN.toString(16)}`, '-o', program, object];
      indexes = complaints('ld', options, /\(\.text\+(0x[\da-f]+)\)/g, (offset) => offset / 4);
    }
    for (const index of indexes) refused.add(index);
  }
  crossTool('objcopy', '-O', 'binary', '-j', '.text', program, binary);
  const bytes = readFileSync(binary);
  return statements.map((_, index) => (refused.has(index) ? undefined : bytes.readUInt32LE(4 * index)));
}

export interface Listed {
  readonly word: number;
  /** Undefined where objdump knows no instruction. Targets are written as distances from `.`. */
  readonly text?: string;
}

export function parseListing(listing: string): Listed[] {
  return Array.from(listing.matchAll(/^ *([\da-f]+):\t([\da-f]{8}) \t(.*)$/gm), ([, address, word, line]) => {
    const text = line
      .replace(/\s*\/\/.*/, '')
      .replace('\t', ' ')
      .replace(/(?<= )0x[\da-f]+$/, (target) => `.+${BigInt.asIntN(64, BigInt(target) - BigInt(`0x${address}`))}`);
    return { word: parseInt(word, 16), text: text.startsWith('.') ? undefined : text.trim() };
  });
}

export function disassembleWithGnu(words: readonly number[]): Listed[] {
  const folder = temporaryFolder();
  const binary = join(folder, 'words');
  writeFileSync(binary, Uint32Array.from(words));
  return parseListing(crossTool('objdump', '-Dz', '-b', 'binary', '-m', 'aarch64', binary));
}
