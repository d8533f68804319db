// What the scripts share. This file may import Node's own modules alone: it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

// A Node that is too old lacks `import.meta.dirname`, and must get far enough to be told so.
export const ROOT = path.resolve(fileURLToPath(import.meta.url), '../..');
export const MANIFEST = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));

const WINDOWS = process.platform === 'win32';

/** Runs a command to its end, and throws unless it succeeds. With `stdio: 'pipe'` only a failure shows its output. */
export function run(command, args, options = {}) {
  // On Windows `npm` and `code` are batch files, which only a shell can start.
  const shell = WINDOWS && !command.endsWith('.exe');
  const quote = (word) => (shell && /[^\w.:=-]/.test(word) ? `"${word}"` : word);
  const result = spawnSync(quote(command), args.map(quote), { cwd: ROOT, stdio: 'inherit', shell, ...options });
  if (result.error) throw result.error;
  if (result.status === 0) return;
  const output = `${result.stdout ?? ''}${result.stderr ?? ''}`;
  throw new Error(`${output}${[command, ...args].join(' ')} failed (${result.status ?? result.signal})`);
}

/** The full path of a program on PATH, if there is one. */
export function findProgram(name) {
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter(Boolean);
  const names = WINDOWS ? [`${name}.cmd`, `${name}.exe`] : [name];
  return folders.flatMap((folder) => names.map((each) => path.join(folder, each))).find((file) => fs.existsSync(file));
}

/** The test and lint tools ask for more than the command line, which runs on any Node from 20. */
function requireCurrentNode() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major >= 24 || (major === 22 && minor >= 13) || (major === 20 && minor >= 19)) return;
  throw new Error(
    `A clone of Sigstep needs Node 20.19+, 22.13+ or 24+. ${process.execPath} is Node ${process.versions.node}.`,
  );
}

/** Runs a script's body, and reports a failure as one line and an exit status. */
export async function main(body) {
  try {
    requireCurrentNode();
    await body();
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}

/** Installs the dependencies unless they are there, and says whether it did. `npm ci` builds as its last step. */
export function install() {
  const isInstalled = (name) => fs.existsSync(path.join(ROOT, 'node_modules', name, 'package.json'));
  if (Object.keys(MANIFEST.devDependencies).every(isInstalled)) return false;
  run('npm', ['ci', '--include=dev', '--ignore-scripts=false']);
  return true;
}

export function build() {
  run(process.execPath, ['scripts/build.mjs']);
}

/** Makes `dist/` current, even in a fresh clone. */
export function installAndBuild() {
  if (!install()) build();
}

/** Packages what has been built, and gives the path of the `.vsix`. */
export function packageExtension(folder = ROOT) {
  const vsix = path.join(folder, `${MANIFEST.name}-${MANIFEST.version}.vsix`);
  // Everything is bundled, and with no public repository there is no address to rewrite the README's links to.
  const flags = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links'];
  run(process.execPath, ['node_modules/@vscode/vsce/vsce', 'package', ...flags, '--out', vsix], { stdio: 'pipe' });
  return vsix;
}
