import { basename } from 'pathe';
import * as vscode from 'vscode';
import type { Report } from '../core/check';
import { plural } from '../core/check/wording';
import { command, showError } from './commands';
import { debugSchedule } from './debug/launching';
import type { Told } from './jobs/jobs';
import { inert } from './text';

/** Tells the result of a run or a check: in a line, and in full in the Output view. */
export class Reporter implements vscode.Disposable {
  private readonly channel = vscode.window.createOutputChannel('Sigstep');
  private readonly registration = command('showReport', () => this.channel.show(true));

  dispose(): void {
    vscode.Disposable.from(this.channel, this.registration).dispose();
  }

  tell({ report, text }: Told): void {
    const { file, verdict, failure } = report;
    this.channel.replace(`${text}\n`);
    const actions = new Map<string, () => unknown>();
    if (failure)
      actions.set('Debug This Schedule', () => debugSchedule({ scenario: file, schedule: failure.schedule }));
    actions.set('Show Report', () => this.channel.show(true));

    const { showInformationMessage, showWarningMessage, showErrorMessage } = vscode.window;
    const show =
      verdict === 'pass' ? showInformationMessage : verdict === 'incomplete' ? showWarningMessage : showErrorMessage;
    const why = reasonOf(report);
    const message = inert(`${basename(file)}: ${headlineOf(report)}.${why ? ` ${why}` : ''}`);
    Promise.resolve(show(message, ...actions.keys()))
      .then((chosen) => chosen && actions.get(chosen)?.())
      .catch(showError);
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
