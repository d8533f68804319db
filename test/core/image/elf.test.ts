import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readElf } from '../../../core/architectures/parts';
import { createSymbolTable } from '../../../core/image/symbol-table';
import { InputError } from '../../../core/support/diagnostic';
import { RECORDED } from '../inspect/builds';
import { lineOf } from '../inspect/source';
import { sectionExtents } from './sections';

const good = readFileSync(RECORDED[0].path);
const patched = (offset: number, ...bytes: number[]) => {
  const copy = Uint8Array.from(good);
  copy.set(bytes, offset);
  return copy;
};
const FIRST_SEGMENT = 64;

test.each<[string, Uint8Array, RegExp]>([
  ['empty', new Uint8Array(), /is empty\. Copy or build it again/],
  ['text', Buffer.from('int main() {}'), /is not an ELF executable\. Name the compiled/],
  ['script', Buffer.from('#!/bin/sh\n'), /is a script.*Name its interpreter/],
  ['Mach-O', Buffer.from('cffaedfe0c000001', 'hex'), /Mach-O.*Build it for 64-bit ARM64 or x86-64 Linux/],
  ['universal Mach-O', Buffer.from('cafebabe00000002', 'hex'), /Mach-O/],
  ['PE', Buffer.from('4d5a900003000000', 'hex'), /PE \(Windows\).*Build it for/],
  ['archive', Buffer.from('!<arch>\n'), /static library.*Link it/],
  ['32-bit', patched(4, 1), /32-bit.*Build it for 64-bit/],
  ['big-endian', patched(5, 2, ...new Array(12).fill(0), 0, 183), /big-endian.*Build it little-endian/],
  ['RISC-V', patched(18, 243), /built for RISC-V.*Build it for/],
  ['relocatable', patched(16, 1), /relocatable object file.*without -c/],
  ['core', patched(16, 4), /core dump/],
  ['short header', good.subarray(0, 40), /truncated: it has 40 bytes, but its ELF header would end at byte 64/],
  ['short program headers', good.subarray(0, 100), /truncated.*program headers/],
  ['short segment', good.subarray(0, 600), /truncated.*segments.*Copy or build it again/],
  ['segmentless', patched(56, 0, 0), /no segment to load/],
  ['misaligned', patched(FIRST_SEGMENT + 16, 1), /not page-aligned/],
  ['out-of-range', patched(FIRST_SEGMENT + 23, 0xff), /outside a Linux process/],
])('refuses a %s file, with the cause and the cure', (_, bytes, message) => {
  expect(() => readElf('/bin/it', bytes)).toThrow(InputError);
  expect(() => readElf('/bin/it', bytes)).toThrow(new RegExp(`^/bin/it .*${message.source}`));
});

describe.each(RECORDED)('$architecture $compiler $flags', ({ path, architecture }) => {
  const bytes = readFileSync(path);
  const image = readElf(path, bytes);
  const addressOf = (name: string) => image.symbols.find(name)!.address;

  test('says what the loader needs', () => {
    expect(image).toMatchObject({ architecture, type: 'executable', entry: addressOf('_start'), needed: [] });
    expect(image.symbols.find('table')).toMatchObject({ kind: 'data', size: 600 });
  });

  test('finds each copy of an inlined line, and the calls that lead to it', () => {
    const line = lineOf('return doubled + sink');
    const { addresses } = image.lines.find('values.c', line)!;
    expect(addresses.map((address) => image.symbols.nearest(address)?.name).sort()).toEqual(['main', 'walk']);
    const inWalk = addresses.find((address) => image.symbols.nearest(address)?.name === 'walk')!;
    expect(image.lines.at(inWalk)).toMatchObject([
      { file: '/src/values.c', line, inlined: 'twice' },
      { line: lineOf('inlined call'), inlined: 'nested' },
      { line: lineOf('outer call'), inlined: undefined },
    ]);
  });

  test('moves a breakpoint to the next line with code, and matches whole components of a path', () => {
    const line = lineOf('void checkpoint');
    expect(image.lines.find('/src/values.c', line - 1)?.line).toBe(line);
    expect(image.lines.find('src\\values.c', line)?.line).toBe(line);
    expect(image.lines.find('lues.c', line)).toBeUndefined();
    expect(image.lines.find('values.c', 10_000)).toBeUndefined();
  });

  test('loses only the source view when debug information is damaged', () => {
    const copy = Uint8Array.from(bytes);
    for (const { name, start, end } of sectionExtents(bytes))
      if (name.startsWith('.debug')) copy.fill(0xee, start, end);
    const damaged = readElf(path, copy);
    expect(damaged.lines.at(addressOf('main'))).toEqual([]);
    expect(damaged.symbols.all).toEqual(image.symbols.all);
    expect(damaged.unwind.at(addressOf('main'))).toEqual(image.unwind.at(addressOf('main')));
  });

  test('loads a file that is cut off after its segments', () => {
    const last = image.segments.at(-1)!;
    const cut = readElf(path, bytes.subarray(0, last.offset + last.bytes.length));
    expect(cut.segments).toEqual(image.segments);
    expect(cut.symbols.all).toEqual([]);
  });
});

test.each([
  { claim: 'the truth', excess: 0, read: true },
  { claim: 'too little', excess: -1, read: false },
  { claim: 'a terabyte', excess: 2 ** 40, read: false },
])('a compressed section that claims $claim as its size', ({ excess, read }) => {
  const sections = sectionExtents(good);
  const index = sections.findIndex(({ name }) => name === '.debug_line');
  const plain = good.subarray(sections[index].start, sections[index].end);
  const header = Buffer.from(BigUint64Array.of(1n, BigInt(plain.length + excess), 1n).buffer);
  const file = Buffer.concat([good, header, deflateSync(plain)]);
  const at = good.readUInt32LE(40) + index * 64;
  file.writeUInt32LE(0x800, at + 8);
  file.writeUInt32LE(good.length, at + 24);
  file.writeUInt32LE(file.length - good.length, at + 32);
  expect(readElf('compressed', file).lines.files().includes('/src/values.c')).toBe(read);
});

test('a symbol table names an address by the plainest symbol that covers it', () => {
  const table = createSymbolTable([
    { name: '__read', address: 100, size: 50, kind: 'code' },
    { name: 'read', address: 100, size: 50, kind: 'code' },
    { name: 'retry', address: 120, kind: 'code' },
    { name: 'errno', address: 160, size: 4, kind: 'thread-local' },
    { name: 'read', address: 200, kind: 'code' },
  ]);
  expect([99, 100, 125, 161].map((address) => table.nearest(address)?.name)).toEqual([
    undefined,
    'read',
    'read',
    undefined,
  ]);
  expect(table.nearest(300)?.address).toBe(200);
  expect(table.find('read')?.address).toBe(100);
  expect(table.find('constructor')).toBeUndefined();
});
