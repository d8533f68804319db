import type { ScenarioNames } from '../names';
import type { DiagnosticReporter } from '../reporter';
import type { Expectation } from '../scenario';
import { type StatementOf, statementsOf } from '../syntax/tree';
import { checkEvent, checkExpression } from './expressions';
import { checkSignal } from './signals';

const KINDS = ['expect', 'expect-exit', 'expect-killed', 'expect-order', 'expect-failure'] as const;

export function checkExpectations(names: ScenarioNames, reporter: DiagnosticReporter): Expectation[] {
  const expectations = statementsOf(names.environment.trees, ...KINDS).map((each) =>
    checkExpectation(each, names, reporter),
  );
  checkAgreement(expectations, reporter, 'A process ends in one way', (expectation) => {
    if (expectation.kind === 'exit') return `exit ${expectation.status}`;
    return expectation.kind === 'killed' ? `killed ${names.signals.name(expectation.signal)}` : undefined;
  });
  checkAgreement(expectations, reporter, 'A scenario shows one kind of failure', (expectation) =>
    expectation.kind === 'failure' ? `failure ${expectation.failure}` : undefined,
  );
  return expectations;
}

function checkExpectation(
  statement: StatementOf<(typeof KINDS)[number]>,
  names: ScenarioNames,
  reporter: DiagnosticReporter,
): Expectation {
  const { span } = statement;
  switch (statement.kind) {
    case 'expect':
      return { span, kind: 'condition', condition: checkExpression(statement.condition, names, reporter) };
    case 'expect-exit':
      return { span, kind: 'exit', status: statement.status };
    case 'expect-killed':
      return { span, kind: 'killed', signal: checkSignal(statement.signal, names, reporter) };
    case 'expect-failure':
      return { span, kind: 'failure', failure: statement.failure };
    case 'expect-order': {
      const events = statement.events.map(({ name, signal }) => {
        checkEvent(name, names, reporter);
        return { name: name.text, signal: signal && checkSignal(signal, names, reporter) };
      });
      return { span, kind: 'order', events };
    }
  }
}

/** All the expectations for which `claimOf` has a claim must make the same one. */
function checkAgreement(
  expectations: readonly Expectation[],
  reporter: DiagnosticReporter,
  rule: string,
  claimOf: (expectation: Expectation) => string | undefined,
): void {
  const [first, ...others] = expectations.filter(claimOf);
  for (const other of others) {
    if (claimOf(other) === claimOf(first)) continue;
    reporter.conflict(other.span, `${rule}, and this contradicts \`expect ${claimOf(first)}\``, first.span);
  }
}
