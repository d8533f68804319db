import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { kernelOn } from '../../../core/architectures/parts';
import { runFile } from '../../../core/check';
import { nodeFiles, PACKAGE_ROOT } from '../../../host/node-files';
import { temporaryFolder } from '../../support/folders';
import { COMPILERS } from '../../support/toolchains';
import { loadFile } from '../../support/scenario';

/* Each example is assembled by GNU as, linked as a static program, and signalled where Sigstep signalled it. */

const folder = temporaryFolder();
const files = nodeFiles();
const STATE_REGISTER = { arm64: 'x28', 'x86-64': 'r14' };
const EXAMPLES = ['fex', 'fex-2025'].flatMap((system) =>
  fs
    .readdirSync(`${PACKAGE_ROOT}/examples/${system}/arm64`)
    .flatMap((name) => (name.endsWith('.sigstep') ? [[system, name]] : [])),
);

/** A scenario's assembly, after that of the files which it uses. */
function assemblyOf(file, architecture) {
  const text = fs.readFileSync(file, 'utf8');
  const beside = (name) => path.join(path.dirname(file), name);
  const used = [...text.matchAll(/^use (?:"(.*)"|(\S+))/gm)].map(([, name, library]) =>
    assemblyOf(name ? beside(name) : `${PACKAGE_ROOT}/library/${library}/${architecture}.sigstep`, architecture),
  );
  const own = [...text.matchAll(/^asm (?:"(.*)"|\{([^]*?)^\})/gm)].map(
    ([, name, block]) => block ?? fs.readFileSync(beside(name), 'utf8'),
  );
  return [...used, ...own].join('\n.text\n');
}

function build(file, architecture, arrivals) {
  const { kernel, code } = loadFile(file);
  const rename = (name) => name.replace(/^main\b/, 'example_main');
  const names = new Set(code.threads.map(({ entry }) => rename(entry.text)));
  const plans = code.threads.map(({ name, entry }) => {
    const landings = arrivals
      .filter(({ thread }) => thread === name)
      .map(({ location, signalNumber }) => {
        names.add(rename(location).split('+')[0]);
        return `{${rename(location)}, ${signalNumber}},`;
      });
    return `{(void (*)(void))${rename(entry.text)}, (const struct landing[]){${landings.join('')} {0}}}`;
  });
  const declarations = [...names].map((name) => `extern unsigned char ${name}[];`).join('\n');
  fs.writeFileSync(
    `${folder}/plan.h`,
    `${declarations}\nstatic const struct thread threads[] = {${plans.join(',')}};\n`,
  );

  const constants = [...kernelOn(kernel, architecture).constants].map(([name, value]) => `.equ ${name}, ${value}`);
  const assembly = assemblyOf(file, architecture)
    .replace(/^main:/m, 'example_main:')
    .replace(/(bl|call) fex_sigaction/g, '$1 traced_sigaction');
  const exports = `.globl fex_sigaction, ${[...names].join(', ')}\n.section .note.GNU-stack,"",%progbits\n`;
  fs.writeFileSync(`${folder}/example.s`, [...constants, assembly, exports].join('\n'));
  const flags = ['-O1', '-static', '-pthread', `-ffixed-${STATE_REGISTER[architecture]}`, '-I', folder];
  if (architecture === 'arm64') flags.push('-march=armv8.1-a');
  execFileSync(
    COMPILERS[architecture],
    [...flags, `${__dirname}/driver.c`, `${folder}/example.s`, '-o', `${folder}/example`],
    { stdio: 'pipe' },
  );
  return `${folder}/example`;
}

describe.each(['x86-64', 'arm64'])('%s', (architecture) => {
  test.each(EXAMPLES)('%s/%s runs its handlers in the same order, and ends in the same way', async (system, name) => {
    const file = `${PACKAGE_ROOT}/examples/${system}/${architecture}/${name}`;
    const { events, failure } = await runFile(file, files);
    const fromOutside = loadFile(file).signals.length > 0;
    const program = build(
      file,
      architecture,
      events.filter((event) => fromOutside && event.name === 'arrived'),
    );

    const [command, ...args] = architecture === 'arm64' ? ['qemu-aarch64', program] : [program];
    const deadlocks = failure?.kind === 'deadlock';
    const options = { encoding: 'utf8', cwd: folder, killSignal: 'SIGKILL', timeout: deadlocks ? 3000 : 60_000 };
    const { stdout, status, signal } = spawnSync(command, args, options);

    const handled = events.filter((event) => event.name === 'handled').map(({ signalNumber }) => signalNumber);
    expect(stdout.split('\n').filter(Boolean).map(Number)).toEqual(handled);
    expect(signal ?? status).toBe(deadlocks ? 'SIGKILL' : failure?.kind === 'crash' ? 'SIGSEGV' : 0);
  });
});
