import { instructionSetOf } from '../../architectures';
import { LiftedCode } from '../../static-analysis/lifted-code';
import { type Diagnostic, InputError, type Span } from '../../support/diagnostic';
import type { Files } from '../../support/files';
import { readText } from '../../support/text';
import type { Analysis } from '../analysis';
import { isShipped } from '../libraries';
import { MAX_DIAGNOSTICS, startOf } from '../reporter';
import type { Scenario } from '../scenario';
import { statementsOf } from '../syntax/tree';
import { FlowAnalysis } from './flow';
import { unbalancedRegions } from './regions';
import { storesBelowStack } from './stack-stores';
import { addressesOf, type Subject } from './subject';
import { handlersForUncatchable } from './uncatchable';
import { labelsInTables, unreachableSignals } from './unreachable';

/** In a comment, this says that the line is as its author means it. */
export const SILENCER = 'lint-ok';

const RULES = [unbalancedRegions, storesBelowStack, handlersForUncatchable, unreachableSignals];

/** Mistakes that are legal. Only a scenario without errors is searched, since half of one would raise false alarms. */
export function fieldWarnings(analysis: Analysis, files: Files): Diagnostic[] {
  const { scenario } = analysis;
  if (!scenario) return [];
  const lineOf = sourceLines(files);
  const subject = subjectOf(scenario, lineOf);
  const warnings = [...RULES.flatMap((rule) => [...rule(subject)]), ...expectsNothing(analysis, files)];

  const byPlace = new Map<string, Diagnostic>();
  for (const warning of warnings) {
    const { span } = warning;
    const place = `${span.file}:${span.start.line}:${span.start.column}`;
    const isOthers = isShipped(files, span.file) && !isShipped(files, analysis.file);
    if (!isOthers && !byPlace.has(place) && !lineOf(span).includes(SILENCER)) byPlace.set(place, warning);
  }
  return [...byPlace.values()].slice(0, MAX_DIAGNOSTICS);
}

function subjectOf(scenario: Scenario, lineOf: (span: Span) => string): Subject {
  const { image } = scenario.code;
  const code = LiftedCode.inImage(instructionSetOf(image.architecture), image);
  if (scenario.code.kind === 'program') {
    const main = image.symbols.find('main');
    return { scenario, image, code, entries: main ? [main.address] : [] };
  }
  const { assembly, threads } = scenario.code;
  const entries = threads.flatMap(({ entry }) => addressesOf(entry, image));
  const flow = new FlowAnalysis(code, assembly, scenario, [...entries, ...labelsInTables(assembly, lineOf)]);
  return { scenario, image, code, assembly, flow, entries };
}

/** A compiled program is exempt: it passes judgement on itself with its exit status. */
function expectsNothing({ file, scenario, trees }: Analysis, files: Files): Diagnostic[] {
  if (scenario?.code.kind !== 'assembly' || scenario.code.threads.length === 0) return [];
  const claims = [...scenario.expectations, ...scenario.assertions, ...scenario.invariants];
  if (claims.some(({ span }) => span.file === file || !isShipped(files, span.file))) return [];
  const span = statementsOf(trees.slice(-1), 'signal', 'title', 'arch').at(-1)?.span ?? startOf(file);
  const message =
    'The scenario expects nothing, so it passes unless it crashes or hangs. Add an `expect`, `assert` or `always` line';
  return [{ span, severity: 'warning', message }];
}

/** Gives the line on which a span starts, or nothing if its file cannot be read. */
function sourceLines(files: Files): (span: Span) => string {
  const texts = new Map<string, string[]>();
  return ({ file, start }) => {
    try {
      if (!texts.has(file)) texts.set(file, readText(files, file).split('\n'));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      texts.set(file, []);
    }
    return texts.get(file)?.[start.line - 1] ?? '';
  };
}
