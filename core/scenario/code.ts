import { assemblerTargets, kernelOn, openProgram } from '../architectures/parts';
import { assemble } from '../assembler/assemble';
import type { Assembly, SourceUnit } from '../assembler/assembly';
import type { KernelModel, Program } from '../kernels/kernel';
import type { Architecture } from '../support/architecture';
import type { Files } from '../support/files';
import { folderOf } from '../support/paths';
import type { SourceReader } from '../support/text';
import type { DiagnosticReporter } from './reporter';
import { resolvePath } from './sources';
import { statementsOf, type SyntaxTree } from './syntax/tree';

/** Undefined if there is no `program` line, or its file is no program. */
export function readProgram(
  trees: readonly SyntaxTree[],
  files: Files,
  reporter: DiagnosticReporter,
): Program | undefined {
  const statement = statementsOf(trees, 'program').at(-1);
  const sysrootPath = statementsOf(trees, 'sysroot').at(-1)?.path;
  if (!statement) return undefined;

  const sysroot = sysrootPath && resolvePath(sysrootPath);
  if (sysrootPath && sysroot && !['directory', 'link'].includes(files.status(sysroot)?.kind ?? '')) {
    reporter.error(sysrootPath.span, `The sysroot ${sysroot} is not a folder`);
    return undefined;
  }
  const path = resolvePath(statement.path);
  return reporter.attempt(statement.path.span, () =>
    openProgram(files, path, { arguments: statement.arguments, sysroot, folder: folderOf(statement.span.file) }),
  );
}

/** Refuses the statements that do not go with the scenario's kind of code. */
export function checkKindOfCode(
  trees: readonly SyntaxTree[],
  program: Program | undefined,
  kernel: KernelModel | undefined,
  reporter: DiagnosticReporter,
): void {
  const [statement, ...others] = statementsOf(trees, 'program');
  if (!statement) return;
  for (const { span } of others) reporter.conflict(span, 'A scenario runs one program', statement.span);
  const assembly = statementsOf(trees, 'asm-block', 'asm-file').at(-1);
  if (assembly) {
    const message = 'A scenario has either a `program` or assembly, from `asm` or a library, and this one has both';
    reporter.conflict(statement.span, message, assembly.span);
  }
  for (const { span } of statementsOf(trees, 'thread')) {
    reporter.error(span, 'A program starts its own threads, which are called `main`, `thread2`, `thread3` and so on');
  }
  if (kernel && !kernel.runsPrograms) {
    reporter.error(statement.span, `The ${kernel.name} kernel cannot run a Linux program. Write the code in \`asm\``);
  }
  const actual = program?.image.architecture;
  for (const { architecture, span } of statementsOf(trees, 'arch')) {
    if (actual && actual !== architecture)
      reporter.error(span, `This says ${architecture}, but the program is built for ${actual}`);
  }
}

export interface AssembledSources {
  readonly assembly: Assembly;
  readonly units: readonly SourceUnit[];
  /** No source is missing. */
  readonly complete: boolean;
}

export function assembleSources(
  trees: readonly SyntaxTree[],
  architecture: Architecture,
  kernel: KernelModel,
  reader: SourceReader,
  reporter: DiagnosticReporter,
): AssembledSources {
  const units: SourceUnit[] = [];
  let complete = true;
  for (const statement of statementsOf(trees, 'asm-block', 'asm-file', 'broken')) {
    if (statement.kind === 'asm-block') units.push(statement.unit);
    else if (statement.kind === 'asm-file') {
      const file = resolvePath(statement.path);
      const text = reporter.attempt(statement.path.span, () => reader.read(file));
      if (text === undefined) complete = false;
      else units.push({ file, firstLine: 1, text });
    } else if (statement.keyword === 'asm' || statement.keyword === 'program') complete = false;
  }
  const assembly = assemble({
    ...assemblerTargets(architecture),
    units,
    constants: kernelOn(kernel, architecture).constants,
    files: reader.files,
    reader,
  });
  return { assembly, units, complete };
}
