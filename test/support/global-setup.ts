import fs from 'node:fs';
import path from 'node:path';
import type { TestProject } from 'vitest/node';
import { build, ROOT } from '../../scripts/tools.mjs';
import { temporaryFolder } from './folders';

const NOT_BUILT_FROM = /^(\..*|bench|dist|docs|node_modules|test)$/;
/** Holds the times of the sources before the last build, and of `dist/` after it. */
const STAMP = path.join(ROOT, '.cache/built');

/** A folder's own time changes when a file leaves it. */
function lastChange(entry: string): number {
  const status = fs.lstatSync(entry);
  const children = status.isDirectory() ? fs.readdirSync(entry) : [];
  return Math.max(status.ctimeMs, ...children.map((name) => lastChange(path.join(entry, name))));
}

function buildIfStale(): void {
  const sources = fs.readdirSync(ROOT).filter((name) => !NOT_BUILT_FROM.test(name));
  const change = Math.max(...sources.map((name) => lastChange(path.join(ROOT, name))));
  const state = () => `${change} ${lastChange(path.join(ROOT, 'dist'))}`;
  if (fs.existsSync(STAMP) && fs.existsSync(path.join(ROOT, 'dist')) && fs.readFileSync(STAMP, 'utf8') === state())
    return;
  build();
  fs.mkdirSync(path.dirname(STAMP), { recursive: true });
  fs.writeFileSync(STAMP, state());
}

export default function setup(project: TestProject): void {
  buildIfStale();
  project.onTestsRerun(buildIfStale);
  // Vitest kills its workers, so they cannot tidy up. All that they and their tools make goes in a folder of this process.
  process.env.TMPDIR = process.env.TEMP = temporaryFolder();
}
