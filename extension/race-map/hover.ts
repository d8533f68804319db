import { basename } from 'pathe';
import * as vscode from 'vscode';
import type { ReportFailure } from '../../core/check';
import { messageOf } from '../commands';
import { uriOf } from '../files';
import type { ScenarioResult } from '../results/scenario-result';
import { commandLink, escapeMarkdown } from '../text';
import { type Fate, FATE_WORDS, type MarkedLanding, type Mark } from './marks';

const MOST_PLACES_LISTED = 8;

const HEADLINES: Readonly<Record<Fate, string>> = {
  fails: '$(error) **A signal that lands here leads to a failure.**',
  unknown: '$(question) **Not settled.** No failure was found from here, but the search was incomplete.',
  deferred: '$(debug-pause) **A signal that lands here is deferred** or masked in some schedule, and none fails.',
  handled: '$(check) **A signal that lands here is handled at once,** and no schedule fails.',
};

/** What `sigstep.debugLine` takes. A gutter's menu gives the first two. */
export interface LineArgument {
  readonly uri: vscode.Uri | string;
  readonly lineNumber: number;
  /** Among the line's landings. */
  readonly index?: number;
}

export function lineArgument({ file, line }: Mark, index = 0): LineArgument {
  return { uri: uriOf(file).toString(), lineNumber: line, index };
}

/** Says why a line has its mark, and offers each of its schedules. */
export async function explainMark(result: ScenarioResult, mark: Mark): Promise<vscode.MarkdownString> {
  const paragraphs = await paragraphsFor(result, mark);
  // Several scenarios can share a source.
  if (mark.file !== result.path) paragraphs.push(escapeMarkdown(`From ${basename(result.path)}.`));
  const markdown = new vscode.MarkdownString(paragraphs.join('\n\n'), true);
  markdown.isTrusted = { enabledCommands: ['sigstep.debugLine', 'sigstep.check'] };
  return markdown;
}

async function paragraphsFor(result: ScenarioResult, mark: Mark): Promise<string[]> {
  const { changedFile } = result.dependencies;
  if (changedFile !== undefined) {
    const again = commandLink('Check again', 'sigstep.check', uriOf(result.path));
    const what = escapeMarkdown(basename(changedFile));
    return [`$(history) **This mark is out of date:** ${what} has changed since the check. ${again}`];
  }
  const { landings, failure, whyHere } = mark;
  const link = (label: string, index: number): string =>
    commandLink(label, 'sigstep.debugLine', lineArgument(mark, index));
  const debug = link('Debug this schedule', 0);
  const aside = whyHere === undefined ? [] : [`$(info) ${escapeMarkdown(whyHere)}`];
  if (failure) return [`$(error) **A schedule fails here.** ${debug}`, ...aside, ...storyOf(failure)];

  const places = landings
    .slice(0, MOST_PLACES_LISTED)
    .map((landing, index) => `- ${link(escapeMarkdown(placeOf(landing)), index)}: ${FATE_WORDS[landing.fate]}`);
  if (landings.length > MOST_PLACES_LISTED) places.push(`- and ${landings.length - MOST_PLACES_LISTED} more`);
  return [
    `${HEADLINES[mark.fate]} ${debug}`,
    ...aside,
    ...(await reasonsFor(result, landings[0])),
    ...(landings.length > 1 ? ['It can land at several places:', places.join('\n')] : []),
  ];
}

async function reasonsFor(result: ScenarioResult, landing: MarkedLanding): Promise<string[]> {
  if (landing.fate === 'unknown') return [escapeMarkdown(result.report.reason ?? '')];
  if (landing.fate !== 'fails') return [];
  try {
    const { failure } = await result.explain(landing);
    return failure ? storyOf(failure) : [];
  } catch (error) {
    return [escapeMarkdown(messageOf(error))];
  }
}

function storyOf({ kind, message, story }: ReportFailure): string[] {
  const steps = story.map((sentence, index) => `${index + 1}. ${escapeMarkdown(sentence)}`);
  return [escapeMarkdown(`${kind}: ${message}`), steps.join('\n')];
}

/** As `SIGUSR1 before work+12`. */
export function placeOf({ statement, arrival: { blocked, location } }: MarkedLanding): string {
  return `${statement.replace(/ anywhere.*/, '')} ${blocked ? 'while waiting in' : 'before'} ${location}`;
}
