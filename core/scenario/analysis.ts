import { ARCHITECTURES } from '../architectures';
import type { SourceUnit } from '../assembler/assembly';
import type { Architecture } from '../support/architecture';
import { type Diagnostic, inReadingOrder, type Span } from '../support/diagnostic';
import type { Files } from '../support/files';
import { SourceReader } from '../support/text';
import { checkEncoding } from './check/encoding';
import { checkClaims, checkRepetition, checkThreads } from './check/statements';
import { assembleSources, checkKindOfCode, readProgram } from './code';
import { isShipped } from './libraries';
import { ScenarioNames } from './names';
import { checkArchitecturesAgree, chooseKernel, statedArchitecture } from './platform';
import { DiagnosticReporter, startOf } from './reporter';
import type { Scenario } from './scenario';
import { resolvePath, SourceGatherer } from './sources';
import { type Statement, statementsOf, type SyntaxTree } from './syntax/tree';
import { listOf } from './wording';

/** All that could be made out from a scenario file, whatever its errors. */
export interface Analysis {
  readonly file: string;
  /** Each scenario file once, after those that it uses. */
  readonly trees: readonly SyntaxTree[];
  readonly units: readonly SourceUnit[];
  /** The statement that took in each file that `use` or `asm` names. */
  readonly uses: ReadonlyMap<string, Span>;
  /** Absent if the kernel is not known. */
  readonly names?: ScenarioNames;
  /** Present if there is no error. */
  readonly scenario?: Scenario;
  readonly diagnostics: readonly Diagnostic[];
  readonly isPart: boolean;
}

export interface AnalysisOptions {
  /** If the file looks as if it is only meant to be used by others, it need not be able to run. */
  readonly mayBePart?: boolean;
  /** For a file that does not say. */
  readonly architecture?: Architecture;
}

export function analyze(file: string, files: Files, options: AnalysisOptions = {}): Analysis {
  const reporter = new DiagnosticReporter();

  // Which library a name means depends on the architecture, so the user's own files are read first.
  const reader = new SourceReader(files);
  const gatherer = new SourceGatherer(reader);
  const ownTrees = gatherer.gather(file, undefined, new DiagnosticReporter()).trees;
  const program = readProgram(ownTrees, files, reporter);
  const architecture = program?.image.architecture ?? statedArchitecture(ownTrees) ?? options.architecture;
  const sources = gatherer.gather(file, architecture, reporter);
  const { trees } = sources;

  for (const tree of trees) {
    for (const diagnostic of tree.diagnostics) reporter.add(diagnostic);
    checkEncoding(tree, reporter);
    checkRepetition(tree, reporter);
  }
  checkArchitecturesAgree(trees, reporter);
  const choice = chooseKernel(file, trees, architecture, reporter);
  checkKindOfCode(trees, program, choice?.kernel, reporter);

  const hasProgram = statementsOf(trees, 'program').length > 0;
  const assembled =
    architecture && choice && !hasProgram
      ? assembleSources(trees, architecture, choice.kernel, reader, reporter)
      : undefined;
  const assembly = assembled?.assembly;
  const names = choice && new ScenarioNames({ trees, architecture, kernel: choice.kernel, assembly, program });

  // With a source missing, most names would be unknown, and those errors would bury the one that matters.
  const hasAllCode = program ? statementsOf(trees, 'asm-block', 'asm-file').length === 0 : assembled?.complete;
  let scenario: Scenario | undefined;
  const isWhole = sources.complete && hasAllCode;
  if (isWhole) for (const diagnostic of assembly?.diagnostics ?? []) reporter.add(diagnostic);
  if (choice && names && architecture && isWhole && !assembly?.refused) {
    const claims = checkClaims(names, reporter);
    const code: Scenario['code'] | undefined = assembly
      ? { kind: 'assembly', assembly, image: assembly.image, threads: checkThreads(names, startOf(file), reporter) }
      : program && { kind: 'program', ...program };
    scenario = code && {
      file,
      title: statementsOf(trees.slice(-1), 'title').at(0)?.title,
      architecture,
      kernel: choice.kernel,
      kernelOptions: choice.options,
      signalNames: names.signals,
      constants: names.constants,
      code,
      ...claims,
    };
  }
  const isPart = options.mayBePart === true && (isShipped(files, file) || looksLikePart(trees, names));
  if (!isPart) checkCanRun(file, trees, architecture, scenario, reporter);

  const uses = new Map(sources.uses);
  for (const { path } of statementsOf(trees, 'asm-file')) uses.set(resolvePath(path), path.span);
  return {
    file,
    trees,
    units: assembled?.units ?? [],
    uses,
    names,
    scenario: reporter.hasErrors ? undefined : scenario,
    diagnostics: inReadingOrder(reporter.diagnostics),
    isPart,
  };
}

/** It has nowhere to start and asks for no run, but it offers something to a scenario that would use it. */
function looksLikePart(trees: readonly SyntaxTree[], names: ScenarioNames | undefined): boolean {
  const statements = trees.at(-1)?.statements ?? [];
  const asksForRun = statements.some(({ kind }) => /^(?:title|program|thread|signal|expect)/.test(kind));
  const offers = (each: Statement): boolean =>
    /^(?:watch|event|region)$/.test(each.kind) || defines(each, /\.(?:macro|globa?l)\s/i);
  return !asksForRun && !hasMain(trees, names) && statements.some(offers);
}

/** The text counts too, since an assembly with errors may have lost its labels. */
export function hasMain(trees: readonly SyntaxTree[], names: ScenarioNames | undefined): boolean {
  const statements = trees.at(-1)?.statements ?? [];
  return names?.findSymbol('main') !== undefined || statements.some((each) => defines(each, /^[ \t]*main:/m));
}

function defines(statement: Statement, pattern: RegExp): boolean {
  return statement.kind === 'asm-block' && pattern.test(statement.unit.text);
}

/** Reports what the scenario lacks, unless a line that is already in error was meant to give it. */
function checkCanRun(
  file: string,
  trees: readonly SyntaxTree[],
  architecture: Architecture | undefined,
  scenario: Scenario | undefined,
  reporter: DiagnosticReporter,
): void {
  const attempted = new Set(statementsOf(trees, 'broken').map(({ keyword }) => keyword));
  if (trees.length === 0 || statementsOf(trees, 'program').length > 0 || attempted.has('program')) return;
  for (const { span } of statementsOf(trees, 'sysroot')) reporter.error(span, '`sysroot` only goes with `program`');
  if (attempted.has(undefined)) return;

  const source = statementsOf(trees.slice(-1), 'asm-block', 'asm-file', 'use-library', 'use-file').at(-1)?.span;
  const place = source
    ? { ...source, end: { ...source.start, column: source.start.column + 'asm'.length } }
    : startOf(file);
  if (!source) {
    if (!attempted.has('asm') && !attempted.has('use')) {
      reporter.error(place, 'The scenario has no code. Add an `asm {` block or a `program "path"` line');
    }
  } else if (!architecture) {
    const lines = ARCHITECTURES.map((name) => `\`arch ${name}\``);
    if (!attempted.has('arch'))
      reporter.error(place, `The scenario must name its architecture: ${listOf(lines, 'or')}`);
  } else if (scenario?.code.kind === 'assembly' && scenario.code.threads.length === 0 && !attempted.has('thread')) {
    reporter.error(place, 'There is no `main` label to start at. Define one, or add `thread NAME at SYMBOL`');
  }
}
