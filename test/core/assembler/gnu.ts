import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../../support/folders';
import type { Architecture } from '../../../core/support/architecture';

const LINKER_SCRIPT = `SECTIONS {
  . = 0x400000; .text : { *(.text .text.*) } =0
  . = ALIGN(4096); .rodata : { *(.rodata .rodata.*) }
  . = ALIGN(4096); .data : { *(.data .data.*) *(.got) *(.bss .bss.*) *(COMMON) }
  . = ALIGN(4096); .tdata : { *(.tdata) } .tbss : { *(.tbss) }
  .eh_frame : { *(.eh_frame) }
  /DISCARD/ : { *(.note* .comment .debug*) }
}`;

export const toolFor = (architecture: Architecture, name: string) =>
  `${architecture === 'arm64' ? 'aarch64' : 'x86_64'}-linux-gnu-${name}`;

function runAs(architecture: Architecture, source: string, cwd: string) {
  writeFileSync(join(cwd, 'a.s'), `${source}\n`);
  const result = spawnSync(toolFor(architecture, 'as'), ['-o', 'a.o', 'a.s'], {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1e8,
  });
  if (result.error) throw result.error;
  return result;
}

/** GNU `as`'s error for each line that it refuses. */
export function gnuErrors(architecture: Architecture, source: string): Map<number, string> {
  const { stderr } = runAs(architecture, source, temporaryFolder());
  return new Map([...stderr.matchAll(/^a\.s:(\d+): Error: (.*)/gm)].map(([, line, text]) => [Number(line), text]));
}

/** Assembles and links to `a.out` in a folder, with the sections where our layout puts them. */
export function gnuLink(architecture: Architecture, source: string, cwd: string): void {
  const { status, stderr } = runAs(architecture, source, cwd);
  if (status !== 0) throw new Error(stderr);
  writeFileSync(join(cwd, 'script'), LINKER_SCRIPT);
  execFileSync(toolFor(architecture, 'ld'), ['--no-relax', '-e0', '-Tscript', 'a.o'], { cwd, stdio: 'pipe' });
}

/** The code and the data, from 0x400000 on. */
export function gnuBytes(architecture: Architecture, source: string): Uint8Array {
  const cwd = temporaryFolder();
  gnuLink(architecture, source, cwd);
  const sections = ['-j.text', '-j.rodata', '-j.data'];
  execFileSync(toolFor(architecture, 'objcopy'), ['-Obinary', ...sections, 'a.out', 'a.bin'], { cwd });
  return readFileSync(join(cwd, 'a.bin'));
}
