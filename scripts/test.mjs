// npm test, and with --live npm run test:full. Other arguments go to vitest.
import { spawnSync } from 'node:child_process';
import { installCodeServer } from './code-server.mjs';
import { findProgram, install, main, run } from './tools.mjs';

/** What the live tests compare Sigstep with, and the browser that shows VS Code. */
// prettier-ignore
const DEBIAN_PACKAGES = [
  'gcc', 'g++', 'libc6-dev', 'binutils', 'clang', 'lld', 'musl-tools', 'gdb-multiarch', 'qemu-user', 'busybox-static',
  'gcc-aarch64-linux-gnu', 'libc6-dev-arm64-cross', 'libunicorn-dev', 'make', 'time', 'rustc',
  'git', 'chromium', 'ripgrep', 'fonts-dejavu-core', 'neovim',
];

function installDebianPackages() {
  if (!findProgram('apt-get')) {
    return console.log(`There is no apt-get here. The live tests need the likes of: ${DEBIAN_PACKAGES.join(' ')}`);
  }
  const statusOf = (name) =>
    spawnSync('dpkg-query', ['-W', '-f=${db:Status-Status}', name], { encoding: 'utf8' }).stdout;
  const missing = DEBIAN_PACKAGES.filter((name) => !statusOf(name).startsWith('installed'));
  if (missing.length === 0) return;
  console.log(`Installing ${missing.join(' ')}`);
  const [command, ...prefix] = [...(process.getuid() === 0 ? [] : ['sudo']), 'env', 'DEBIAN_FRONTEND=noninteractive'];
  run(command, [...prefix, 'apt-get', 'update', '-qq']);
  run(command, [...prefix, 'apt-get', 'install', '-y', '-qq', '--no-install-recommends', ...missing]);
}

await main(() => {
  const given = process.argv.slice(2);
  const isLive = given.includes('--live');
  install();
  if (isLive) {
    installDebianPackages();
    installCodeServer();
  }
  const rest = given.filter((argument) => argument !== '--live');
  run(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', '--project', isLive ? 'live' : 'unit', ...rest]);
});
