import type { Span } from '../../support/diagnostic';
import type { Expression } from '../expression';
import type { ScenarioNames } from '../names';
import type { DiagnosticReporter } from '../reporter';
import type { AssemblyCode, Location, Region, Scenario, SignalLine, When } from '../scenario';
import { type StatementOf, statementsOf, type SyntaxTree } from '../syntax/tree';
import { listOf } from '../wording';
import { checkAllowances } from './allowances';
import { checkExpectations } from './expectations';
import { checkExpression } from './expressions';
import { checkLocation } from './locations';
import { allocatedRegisterIn } from './registers';
import { checkSignal } from './signals';
import { checkWatches } from './watches';

// prettier-ignore
export type Claims = Pick<Scenario, 'signals' | 'watches' | 'events' | 'regions' | 'assertions' | 'invariants' | 'expectations' | 'allowances' | 'limits'>;

/** The statements that say something about the code, with their names checked. */
export function checkClaims(names: ScenarioNames, reporter: DiagnosticReporter): Claims {
  const { trees } = names.environment;
  const expression = (written: Expression): Expression => checkExpression(written, names, reporter);
  const image = names.environment.program?.image;
  const watches = checkWatches(names, reporter);
  const locationFor = (written: Location, read: Expression | undefined): Location => {
    const location = checkLocation(written, names, reporter);
    const register = read && image && allocatedRegisterIn(read, watches, image.architecture);
    return register ? { ...location, register } : location;
  };
  return {
    signals: statementsOf(trees, 'signal').map((statement) => checkSignalLine(statement, names, reporter)),
    watches,
    events: statementsOf(trees, 'event').map(({ span, name, location, signal }) => ({
      span,
      name: name.text,
      location: locationFor(location, signal),
      signal: signal && expression(signal),
    })),
    regions: statementsOf(trees, 'region').map((statement) => checkRegion(statement, names, reporter)),
    assertions: statementsOf(trees, 'assert').map(({ span, condition, location }) => ({
      span,
      condition: expression(condition),
      location: locationFor(location, condition),
    })),
    invariants: statementsOf(trees, 'always').map(({ span, condition }) => ({
      span,
      condition: expression(condition),
    })),
    expectations: checkExpectations(names, reporter),
    allowances: checkAllowances(names, reporter),
    // A file's own limit comes after that of a file that it uses, and so replaces it.
    limits: Object.fromEntries(statementsOf(trees, 'limit').map(({ limit, value }) => [limit, value])),
  };
}

/** The threads of an assembly scenario. None if it declares none and has no `main`. */
export function checkThreads(names: ScenarioNames, start: Span, reporter: DiagnosticReporter): AssemblyCode['threads'] {
  const statements = statementsOf(names.environment.trees, 'thread');
  if (statements.length === 0 && names.findSymbol('main')) {
    const entry: Location = { kind: 'symbol', symbol: 'main', offset: 0, text: 'main', span: start };
    return [{ name: 'main', entry: checkLocation(entry, names, reporter) }];
  }
  const seen = new Map<string, Span>();
  return statements.map(({ name, entry }) => {
    const earlier = seen.get(name.text);
    if (earlier) reporter.conflict(name.span, `There is already a thread \`${name.text}\``, earlier);
    if (name.text.toLowerCase() === 'process')
      reporter.error(name.span, '`process` is a keyword, so `to` could not name this thread');
    seen.set(name.text, name.span);
    return { name: name.text, entry: checkLocation(entry, names, reporter) };
  });
}

/** Refuses a second line in one file for something that has a single value. */
export function checkRepetition(tree: SyntaxTree, reporter: DiagnosticReporter): void {
  const seen = new Map<string, Span>();
  for (const statement of statementsOf([tree], 'title', 'sysroot', 'limit')) {
    const subject = statement.kind === 'limit' ? `limit ${statement.limit}` : statement.kind;
    const earlier = seen.get(subject);
    if (earlier) reporter.conflict(statement.span, `This file already has a \`${subject}\` line`, earlier);
    seen.set(subject, statement.span);
  }
}

function checkSignalLine(
  statement: StatementOf<'signal'>,
  names: ScenarioNames,
  reporter: DiagnosticReporter,
): SignalLine {
  const { span, thread, toProcess, value } = statement;
  const signal = checkSignal(statement.signal, names, reporter);
  if (thread && !names.isThread(thread.text) && !reporter.isFull) {
    const known = listOf([...names.threads].map((name) => `\`${name}\``));
    const message = `There is no thread \`${thread.text}\`. The scenario starts with ${known}, and threads that it creates are \`thread2\`, \`thread3\` and so on`;
    reporter.unknown(thread.span, thread.text, message, () => [...names.threads, 'process']);
  }
  return { span, signal, thread: thread?.text, toProcess, value, when: checkWhen(statement.when, names, reporter) };
}

function checkWhen(when: When, names: ScenarioNames, reporter: DiagnosticReporter): When {
  const location = (written: Location): Location => checkLocation(written, names, reporter);
  switch (when.kind) {
    case 'at':
      return { ...when, location: location(when.location) };
    case 'condition':
      return { ...when, condition: checkExpression(when.condition, names, reporter) };
    case 'during':
      return { ...when, routine: location(when.routine) };
    case 'between':
      return { ...when, from: location(when.from), to: location(when.to) };
    default:
      return when;
  }
}

function checkRegion(
  { span, enter, exit }: StatementOf<'region'>,
  names: ScenarioNames,
  reporter: DiagnosticReporter,
): Region {
  for (const { text, span } of [enter, exit]) {
    if (names.findMacro(text) || names.findSymbol(text)?.symbol.kind === 'code') continue;
    const candidates = (): string[] => [...names.macroNames(), ...names.symbols().map(({ name }) => name)];
    reporter.unknown(span, text, `There is no macro or routine \`${text}\``, candidates);
  }
  if (enter.text === exit.text) reporter.error(exit.span, 'A region needs different names for its entry and its exit');
  return { span, enter: enter.text, exit: exit.text };
}
