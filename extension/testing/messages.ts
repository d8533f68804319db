import * as vscode from 'vscode';
import { locationOf } from '../files';
import type { ScenarioResult } from '../results/scenario-result';

const SCHEDULE_HEADING = '\n\nschedule: ';

export function messagesOf({ report, hint }: ScenarioResult, item: vscode.TestItem): vscode.TestMessage[] {
  const { verdict, failure, reason, diagnostics } = report;
  const at = (source: { file: string; line: number } | undefined, text: string): vscode.TestMessage => {
    const message = new vscode.TestMessage(text);
    message.location = locationOf(source) ?? new vscode.Location(item.uri!, item.range!);
    return message;
  };
  const messages = diagnostics.filter(({ severity }) => severity === 'error').map((error) => at(error, error.message));
  if (reason) messages.push(at(undefined, `${verdict}: ${reason}`));
  if (!failure) return messages;

  const { kind, message: violation, story, schedule, source } = failure;
  const steps = story.map((sentence, index) => `${index + 1}. ${sentence}`);
  const message = at(
    source,
    `${kind}: ${violation}\n\n${hint ? `${hint}\n\n` : ''}${steps.join('\n')}${SCHEDULE_HEADING}${schedule}`,
  );
  message.contextValue = 'sigstep.failure';
  return [message, ...messages];
}

/** VS Code passes a copy of the message, perhaps from an earlier window, so its text is all there is to go by. */
export function scheduleIn({ message }: vscode.TestMessage): string | undefined {
  return String(message).split(SCHEDULE_HEADING).at(-1);
}
