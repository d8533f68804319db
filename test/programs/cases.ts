import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { PACKAGE_ROOT } from '../../host/node-files';

const EXAMPLES = path.join(PACKAGE_ROOT, 'examples/programs');

/** Each example program, with the way in which its broken build fails. */
export const CASES = [
  { name: 'lost-wakeup', kind: 'deadlock' },
  { name: 'test-before-lift', kind: 'exit' },
  { name: 'errno-clobber', kind: 'exit' },
  { name: 'fault-page', kind: 'exit' },
  { name: 'malloc-in-handler', kind: 'deadlock' },
  { name: 'cancel-after-syscall', kind: 'exit' },
];

const run = (command, args, cwd = undefined) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** Debian has no cross package of musl, so this unpacks its ARM64 package, and leaves the system's architectures alone. */
function arm64Musl() {
  const root = path.join(PACKAGE_ROOT, '.cache/musl-arm64');
  const libraries = path.join(root, 'usr/lib/aarch64-linux-musl');
  if (!fs.existsSync(libraries)) {
    const lists = path.join(root, 'lists');
    fs.mkdirSync(path.join(lists, 'partial'), { recursive: true });
    const settings = [
      'APT::Architecture=arm64',
      'APT::Architectures=arm64',
      `Dir::State::Lists=${lists}`,
      `Dir::Cache=${root}`,
    ];
    const options = settings.flatMap((setting) => ['-o', setting]);
    run('apt-get', [...options, 'update']);
    run('apt-get', [...options, 'download', 'musl-dev'], root);
    run('dpkg-deb', ['-x', fs.readdirSync(root).find((file) => file.endsWith('.deb')), '.'], root);
    fs.rmSync(lists, { recursive: true });
  }
  return { libraries, headers: path.join(root, 'usr/include/aarch64-linux-musl') };
}

export function compile(architecture, library, flags, output) {
  if (architecture === 'x86-64') {
    run(library === 'musl' ? 'musl-gcc' : 'gcc', [...flags, '-o', output]);
  } else if (library === 'glibc') {
    run('aarch64-linux-gnu-gcc', [...flags, '-o', output]);
  } else {
    const { libraries, headers } = arm64Musl();
    const [first, second, libc, last] = ['crt1.o', 'crti.o', 'libc.a', 'crtn.o'].map((file) =>
      path.join(libraries, file),
    );
    const archives = ['-Wl,--start-group', libc, '-lgcc', '-Wl,--end-group'];
    run('aarch64-linux-gnu-gcc', [
      '-nostdinc',
      '-isystem',
      headers,
      '-nostdlib',
      first,
      second,
      ...flags,
      ...archives,
      last,
      '-o',
      output,
    ]);
  }
  return output;
}

/** Builds an example in a copy of its folder, and gives the path of its scenario there. */
export function buildCase(folder, name, architecture, level, fixed, { library = undefined, linking = '-static' } = {}) {
  const isRepairedByMusl = fixed && name === 'cancel-after-syscall';
  const chosen = library ?? (isRepairedByMusl ? 'musl' : 'glibc');
  const copy = path.join(folder, `${architecture}-${chosen}${level}${linking}`);
  fs.cpSync(EXAMPLES, copy, { recursive: true, filter: (file) => file === EXAMPLES || /\.(c|sigstep)$/.test(file) });
  const program = path.join(copy, fixed ? `${name}-fixed` : name);
  const flags = [level, '-g', linking, '-pthread', ...(fixed ? ['-DFIXED'] : []), path.join(copy, `${name}.c`)];
  return `${compile(architecture, chosen, flags, program)}.sigstep`;
}

export function ptraceHarness(folder) {
  const source = path.join(PACKAGE_ROOT, 'test/programs/every-boundary.c');
  return {
    path: compile('x86-64', 'glibc', ['-O2', '-Wall', '-Werror', source], path.join(folder, 'every-boundary')),
    argumentsFor: (program) => [program, `0x${/^(\w+) T work$/m.exec(run('nm', [program]))[1]}`],
  };
}
