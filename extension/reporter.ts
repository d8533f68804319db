import { basename } from 'pathe';
import * as vscode from 'vscode';
import type { Report } from '../core/check';
import { plural } from '../core/check/report/wording';
import { command, showError } from './commands';
import { pathOf } from './files';
import { debugReported } from './race-map';
import type { Results } from './results/results';
import type { ScenarioResult } from './results/scenario-result';
import { inert } from './text';

/** Tells the result of a run or a check: in a line, and in full in the Output view. */
export class Reporter implements vscode.Disposable {
  private readonly channel = vscode.window.createOutputChannel('Sigstep');
  private readonly registration = command('showReport', (uri: vscode.Uri) => this.show(this.results.of(pathOf(uri))));

  constructor(private readonly results: Results) {}

  dispose(): void {
    vscode.Disposable.from(this.channel, this.registration).dispose();
  }

  tell(result: ScenarioResult): void {
    const { report, text, hint } = result;
    const { file, verdict, failure } = report;
    this.channel.replace(`${text}\n`);
    const actions = new Map<string, () => unknown>();
    if (failure) actions.set('Debug This Schedule', () => debugReported(result));
    actions.set('Show Report', () => this.show(result));

    const { showInformationMessage, showWarningMessage, showErrorMessage } = vscode.window;
    const show =
      verdict === 'pass' ? showInformationMessage : verdict === 'incomplete' ? showWarningMessage : showErrorMessage;
    const why = [reasonOf(report)?.replace(/\.$/, ''), hint].filter(Boolean).join('. ');
    const message = inert(`${basename(file)}: ${headlineOf(report)}.${why ? ` ${why}` : ''}`);
    Promise.resolve(show(message, ...actions.keys()))
      .then((chosen) => chosen && actions.get(chosen)?.())
      .catch(showError);
  }

  private show(result: ScenarioResult | undefined): void {
    if (result) this.channel.replace(`${result.text}\n`);
    this.channel.show(true);
  }
}

/** The verdict in a few words, none of them the user's. */
export function headlineOf({ verdict, failure, schedules, states }: Report): string {
  if (verdict === 'invalid') return 'Cannot be run';
  if (verdict === 'incomplete') return `Incomplete after ${plural(schedules, 'schedule')}`;
  if (failure) return failure.expected ? `Fails as expected (${failure.kind})` : `Fails (${failure.kind})`;
  if (verdict === 'fail') return 'Does not fail as expected';
  return states === undefined ? 'This run passes' : `Holds in ${plural(schedules, 'schedule')}`;
}

function reasonOf({ failure, reason, diagnostics, bounds }: Report): string | undefined {
  const error = diagnostics.find(({ severity }) => severity === 'error');
  if (error) return `${basename(error.file)}:${error.line}: ${error.message}`;
  if (failure || reason) return [failure?.message, reason].filter(Boolean).join('. ');
  if (bounds?.preemptions === undefined) return undefined;
  return `That is with up to ${plural(bounds.preemptions, 'preemption')}, under ${bounds.memoryModel}.`;
}
