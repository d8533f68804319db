import * as vscode from 'vscode';
import { messageOf } from '../commands';
import { uriOf } from '../files';
import { commandLink, escapeMarkdown } from '../text';
import { type Fate, FATE_WORDS, type Landing, type Mark } from './marks';
import type { RaceMap } from './race-map';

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
export async function explainMark(map: RaceMap, mark: Mark): Promise<vscode.MarkdownString> {
  const markdown = new vscode.MarkdownString((await paragraphsFor(map, mark)).join('\n\n'), true);
  markdown.isTrusted = { enabledCommands: ['sigstep.debugLine', 'sigstep.check'] };
  return markdown;
}

async function paragraphsFor(map: RaceMap, mark: Mark): Promise<string[]> {
  if (map.isStale) {
    const again = commandLink('Check again', 'sigstep.check', uriOf(map.report.file));
    return [`$(history) **This mark is out of date:** the code has changed since the check. ${again}`];
  }
  const { landings } = mark;
  const [gravest] = landings;
  const link = (label: string, index: number): string =>
    commandLink(label, 'sigstep.debugLine', lineArgument(mark, index));
  const places = landings
    .slice(0, MOST_PLACES_LISTED)
    .map((landing, index) => `- ${link(escapeMarkdown(placeOf(landing)), index)}: ${FATE_WORDS[landing.fate]}`);
  if (landings.length > MOST_PLACES_LISTED) places.push(`- and ${landings.length - MOST_PLACES_LISTED} more`);
  return [
    `${HEADLINES[gravest.fate]} ${link('Debug this schedule', 0)}`,
    ...(await reasonsFor(map, gravest)),
    ...(landings.length > 1 ? ['It can land at several places in this line:', places.join('\n')] : []),
  ];
}

async function reasonsFor(map: RaceMap, landing: Landing): Promise<string[]> {
  if (landing.fate === 'unknown') return [escapeMarkdown(map.report.reason ?? '')];
  if (landing.fate !== 'fails') return [];
  try {
    const { failure } = await map.explain(landing);
    if (!failure) return [];
    const story = failure.story.map((sentence, index) => `${index + 1}. ${escapeMarkdown(sentence)}`);
    return [escapeMarkdown(`${failure.kind}: ${failure.message}`), story.join('\n')];
  } catch (error) {
    return [escapeMarkdown(messageOf(error))];
  }
}

/** As `SIGUSR1 before work+12`. */
export function placeOf({ statement, arrival: { blocked, location } }: Landing): string {
  return `${statement.replace(/ anywhere.*/, '')} ${blocked ? 'while waiting in' : 'before'} ${location}`;
}
