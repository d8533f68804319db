import type { ScenarioNames } from '../names';
import type { DiagnosticReporter } from '../reporter';
import type { Allowance } from '../scenario';
import { type StatementOf, statementsOf, type Word } from '../syntax/tree';
import { checkLocation } from './locations';
import { checkSignal } from './signals';

// prettier-ignore
const KINDS = ['allow-exit', 'allow-killed', 'allow-idle', 'allow-failure', 'allow-missing-call', 'allow-missing-file'] as const;

export function checkAllowances(names: ScenarioNames, reporter: DiagnosticReporter): Allowance[] {
  return statementsOf(names.environment.trees, ...KINDS).map((each) => checkAllowance(each, names, reporter));
}

function checkAllowance(
  statement: StatementOf<(typeof KINDS)[number]>,
  names: ScenarioNames,
  reporter: DiagnosticReporter,
): Allowance {
  const { span } = statement;
  switch (statement.kind) {
    case 'allow-exit': {
      const { statuses } = statement;
      return { span, text: statuses ? `allow exit ${statuses.join(', ')}` : 'allow exit', kind: 'exit', statuses };
    }
    case 'allow-killed': {
      const signals = statement.signals.map((signal) => checkSignal(signal, names, reporter));
      const text = `allow killed ${signals.map((signal) => names.signals.name(signal)).join(', ')}`;
      return { span, text, kind: 'killed', signals };
    }
    case 'allow-idle':
      return { span, text: 'allow idle', kind: 'idle' };
    case 'allow-failure': {
      const { failure } = statement;
      const routine = checkLocation(statement.routine, names, reporter);
      return { span, text: `allow ${failure} in ${routine.text}`, kind: 'failure', failure, routine };
    }
    case 'allow-missing-call': {
      const name = statement.name.text;
      checkSystemCall(statement.name, names, reporter);
      return { span, text: `allow missing ${name}`, kind: 'missing-call', name };
    }
    case 'allow-missing-file': {
      const path = statement.path.text;
      return { span, text: `allow missing "${path}"`, kind: 'missing-file', path };
    }
  }
}

function checkSystemCall({ text, span }: Word, names: ScenarioNames, reporter: DiagnosticReporter): void {
  const calls = names.systemCalls();
  if (calls.includes(text)) return;
  const { kernel, architecture } = names.environment;
  const problem = `The ${kernel.name} kernel has no system call \`${text}\` on ${architecture}`;
  const bare = text.replace(/^(?:(?:ZX_)?SYS|__NR|sys|zx)_/, '');
  if (calls.includes(bare)) reporter.error(span, `${problem}. Write \`${bare}\``, { suggestions: [bare] });
  else reporter.unknown(span, text, problem, () => calls);
}
