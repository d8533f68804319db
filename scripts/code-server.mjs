// Installs and starts code-server, which is VS Code for a browser.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { findProgram, ROOT, run } from './tools.mjs';

const PACKAGE = path.join(ROOT, 'scripts/code-server');

const SETTINGS = {
  'workbench.startupEditor': 'none',
  'debug.openDebug': 'openOnSessionStart',
  'update.mode': 'none',
  'extensions.autoCheckUpdates': false,
  'json.schemaDownload.enable': false,
  'telemetry.telemetryLevel': 'off',
};

/** Installs code-server in the user's cache unless it is there, and gives the path of its entry point. */
export function installCodeServer() {
  const lock = createHash('sha256').update(fs.readFileSync(path.join(PACKAGE, 'package-lock.json')));
  const cache = process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache');
  const folder = path.join(cache, 'sigstep', `code-server-${lock.digest('hex').slice(0, 12)}`);
  const server = path.join(folder, 'node_modules/code-server');
  const editor = path.join(server, 'lib/vscode');
  const finished = path.join(folder, 'installed');
  if (!fs.existsSync(finished)) {
    console.log(`Installing code-server in ${folder} (300 MB, once)`);
    fs.cpSync(PACKAGE, folder, { recursive: true });
    const quiet = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
    run('npm', ['ci', ...quiet], { cwd: folder });
    // The editor's own shrinkwrap lacks a package, so `npm ci` would refuse it.
    run('npm', ['install', '--omit=dev', ...quiet], { cwd: editor });
    fs.writeFileSync(finished, '');
  }
  linkRipgrep(editor);
  return path.join(server, 'out/node/entry.js');
}

/** The editor searches files with ripgrep, which its skipped install script would have downloaded. */
function linkRipgrep(editor) {
  const program = findProgram('rg');
  const link = path.join(editor, 'node_modules/@vscode/ripgrep/bin/rg');
  if (!program || fs.existsSync(link)) return;
  fs.mkdirSync(path.dirname(link), { recursive: true });
  fs.rmSync(link, { force: true });
  fs.symlinkSync(program, link);
}

/**
 * Starts code-server on loopback with the extension installed in the profile folder.
 * It asks for `password`; only tests pass `null` for none. Gives its address and the means to stop it.
 */
export async function startCodeServer({ profile, vsix, password, settings = {}, flags = [] }) {
  const settingsFile = path.join(profile, 'data/User/settings.json');
  fs.mkdirSync(path.dirname(settingsFile), { recursive: true });
  if (!fs.existsSync(settingsFile))
    fs.writeFileSync(settingsFile, JSON.stringify({ ...SETTINGS, ...settings }, null, 2));

  const env = { ...process.env, EXTENSIONS_GALLERY: '{}', PASSWORD: password ?? '', HASHED_PASSWORD: '', PORT: '' };
  const command = [
    installCodeServer(),
    ...['--config', path.join(profile, 'config.yaml')],
    ...['--user-data-dir', path.join(profile, 'data')],
    ...['--extensions-dir', path.join(profile, 'extensions')],
  ];
  run(process.execPath, [...command, '--install-extension', vsix, '--force'], { env, stdio: 'pipe' });

  const serving = [
    ...['--bind-addr', '127.0.0.1:0', '--auth', password === null ? 'none' : 'password'],
    ...['--disable-telemetry', '--disable-update-check', '--disable-getting-started-override', '--disable-proxy'],
  ];
  // A process group of its own, so that stopping it takes its extension hosts along.
  const child = spawn(process.execPath, [...command, ...serving, ...flags], { env, detached: true });
  const ended = new Promise((resolve) => child.once('exit', resolve));
  const kill = () => {
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  };
  process.once('exit', kill);
  const stop = async () => {
    process.off('exit', kill);
    kill();
    await ended;
  };
  return { address: await addressOf(child, ended), stop };
}

function addressOf(child, ended) {
  return new Promise((resolve, reject) => {
    let output = '';
    const listen = (data) => {
      output = (output + data).slice(-10_000);
      const address = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(output)?.[1];
      if (address) resolve(address);
    };
    child.stdout.on('data', listen);
    child.stderr.on('data', listen);
    ended.then(() => reject(new Error(`code-server ended before it listened:\n${output}`)));
  });
}

/** The address that opens a folder. `payload` gives paths for the workbench's start-up options, such as `openFile`. */
export function folderUrl(address, folder, payload = {}) {
  const remote = (file) => `vscode-remote://${new URL(address).host}${pathToFileURL(file).pathname}`;
  const options = Object.entries(payload).map(([name, file]) => [name, remote(file)]);
  return `${address}/?${new URLSearchParams({ folder, payload: JSON.stringify(options) })}`;
}
