import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PROGRAMS } from './programs';
import { digest, RECORDING, type Recording } from './recording';
import { build, flatten, messagesOf } from './support';
import { ourBytes } from './x86-lines';

const recording: Recording = JSON.parse(readFileSync(RECORDING, 'utf8'));

test.each(PROGRAMS)('$name gives the recorded bytes', ({ name, architecture, source }) => {
  const assembly = build(architecture, source);
  expect(messagesOf(assembly)).toEqual([]);
  expect(digest(flatten(assembly))).toBe(recording.programs[name]);
});

test.each(['att', 'intel'] as const)('each x86-64 spelling in %s syntax gives the recorded bytes', (syntax) => {
  const texts = Object.keys(recording[syntax]);
  const bytes = ourBytes(syntax, texts);
  expect(texts.length).toBeGreaterThan(1000);
  expect(Object.fromEntries(texts.map((text, index) => [text, bytes[index]]))).toEqual(recording[syntax]);
});
