import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { Architecture } from '../../../core/support/architecture';

export const PROGRAMS = join(__dirname, 'programs');

export interface Build {
  readonly architecture: Architecture;
  readonly compiler: 'gcc' | 'clang' | 'musl-gcc';
  readonly flags: string;
}

export const WITHOUT_LIBC = '-static -nostdlib -fno-stack-protector -Wl,--build-id=none';

/** Each compiler, architecture, level of optimisation and version of DWARF. */
export const MATRIX: Build[] = (['x86-64', 'arm64'] as const).flatMap((architecture) =>
  (['gcc', 'clang'] as const).flatMap((compiler) =>
    ['-O0 -gdwarf-4', '-O0 -gdwarf-5', '-O2 -gdwarf-4', '-O2 -gdwarf-5'].map((flags) => ({
      architecture,
      compiler,
      flags,
    })),
  ),
);

/** Builds that are kept in the repository, so that Node alone can test with them. `record.ts` makes them. */
export const RECORDED = [
  { architecture: 'x86-64', compiler: 'gcc', flags: '-O2 -gdwarf-5' },
  { architecture: 'arm64', compiler: 'clang', flags: '-O0 -gdwarf-4' },
].map((build) => ({ ...(build as Build), path: join(PROGRAMS, `values-${build.architecture}.elf`) }));

export function tool(command: string, ...args: string[]): string {
  return execFileSync(command, args, { encoding: 'utf8', cwd: PROGRAMS, maxBuffer: 2 ** 28, stdio: 'pipe' });
}

export function binutil(architecture: Architecture, name: string): string {
  return architecture === 'arm64' ? `aarch64-linux-gnu-${name}` : name;
}

export function compile({ architecture, compiler, flags }: Build, output: string, ...more: string[]): string {
  const target = architecture === 'arm64' ? 'aarch64-linux-gnu' : 'x86_64-linux-gnu';
  const [command, ...own] =
    compiler === 'clang' ? ['clang', `--target=${target}`, '-fuse-ld=lld'] : [binutil(architecture, compiler)];
  tool(command, ...own, ...flags.split(' '), '-o', output, ...more);
  return output;
}

export function compileValues(build: Build, output: string): string {
  return compile(build, output, ...WITHOUT_LIBC.split(' '), 'values.c');
}
