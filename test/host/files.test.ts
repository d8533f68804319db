import { symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MAX_TEXT_BYTES, readText } from '../../core/support/text';
import { MAX_FILE_BYTES, nodeFiles } from '../../host/node-files';
import { overlayFiles } from '../../host/overlay-files';
import { normalizePath } from '../../host/paths';
import { temporaryFolder } from '../support/folders';
import { memoryFiles } from '../support/memory-files';
import { needs } from '../support/posix';

const folder = normalizePath(temporaryFolder());
const files = nodeFiles();

test.each([
  ['c:\\Users\\me\\a.sigstep', '/', 'C:/Users/me/a.sigstep'],
  ['..\\b.s', 'c:/x/y', 'C:/x/b.s'],
  ['/d:/x/./a', 'C:/', 'D:/x/a'],
  ['a #1/../б.sigstep', 'C:/home', 'C:/home/б.sigstep'],
])('normalizes %s', (path, base, expected) => {
  expect(normalizePath(path, base)).toBe(expected);
});

test('finds the shipped libraries', () => {
  expect(files.list(files.libraryRoot)).toContain('fex');
});

test('says why a file cannot be read', () => {
  expect(() => files.read(`${folder}/absent`)).toThrow('there is no such file');
  expect(() => files.read(folder)).toThrow('it is a folder');
  expect(() => files.read('a\0b')).toThrow('name is not valid');
});

test('refuses a device', (context) => {
  needs(context, 'devices');
  expect(() => files.read('/dev/zero')).toThrow('not an ordinary file');
});

test('refuses a loop of links', (context) => {
  needs(context, 'links');
  symlinkSync(`${folder}/loop`, `${folder}/loop`);
  expect(() => files.read(`${folder}/loop`)).toThrow('form a loop');
});

test('refuses files past the limits', () => {
  const path = `${folder}/sparse`;
  writeFileSync(path, '');
  truncateSync(path, MAX_TEXT_BYTES + 1);
  expect(() => readText(files, path)).toThrow('larger than 16 MiB');
  truncateSync(path, MAX_FILE_BYTES + 1);
  expect(() => files.read(path)).toThrow('larger than 512 MiB');
});

test('an overlay hides the saved text', () => {
  writeFileSync(`${folder}/saved`, 'old');
  const overlay = overlayFiles(files, (path) => (path.endsWith('saved') ? 'néw' : undefined));
  expect(readText(overlay, `${folder}/saved`)).toBe('néw');
  expect(overlay.status(`${folder}/unsaved`)).toEqual({ kind: 'file', size: 4 });
  expect(overlay.status(`${folder}/other`)).toBeUndefined();
});

describe('readText', () => {
  const text = 'title "café"\narch arm64\n';
  const decode = (bytes: Uint8Array) => readText(memoryFiles({ a: bytes }), '/memory/a');

  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
  ])('%s', (_, bytes) => {
    expect(decode(bytes)).toBe(text);
  });

  test.each([Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()])(
    'names unmarked UTF-16 (%#)',
    (bytes) => {
      expect(() => decode(bytes)).toThrow('UTF-16 with no byte-order mark');
    },
  );

  test('keeps all but the special letters of a legacy code page', () => {
    expect(decode(Buffer.from(text, 'latin1'))).toBe(text.replace('é', '\ufffd'));
  });

  test('names the line of a NUL', () => {
    expect(() => decode(Buffer.from(`${text}\0`))).toThrow('line 3 has a NUL');
  });

  test('refuses an executable, and says how to run one', () => {
    expect(() => decode(Buffer.from('\x7fELF\x02\x01\x01'.padEnd(64, '\0')))).toThrow('`program`');
  });
});
