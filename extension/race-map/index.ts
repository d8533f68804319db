import { basename } from 'pathe';
import * as vscode from 'vscode';
import { command } from '../commands';
import { debugSchedule } from '../debug/launching';
import { inert } from '../text';
import { paintGutters } from './gutter';
import { explainMark, type LineArgument, placeOf } from './hover';
import type { Landing } from './marks';
import type { RaceMap } from './race-map';
import type { RaceMaps } from './race-maps';

export function registerRaceMaps(maps: RaceMaps): vscode.Disposable[] {
  const provideHover = async (
    document: vscode.TextDocument,
    { line }: vscode.Position,
  ): Promise<vscode.Hover | null> => {
    const mark = maps.marksIn(document).get(line + 1);
    return mark && maps.current ? new vscode.Hover(await explainMark(maps.current, mark)) : null;
  };
  return [
    ...paintGutters(maps),
    vscode.languages.registerHoverProvider({ scheme: 'file' }, { provideHover }),
    command('clearRaceMap', () => maps.set(undefined)),
    command('debugFailure', () => maps.current && debugFailure(maps.current)),
    command('debugLine', ({ uri, lineNumber, index = 0 }: LineArgument) => {
      const mark = maps.marksIn({ uri: typeof uri === 'string' ? vscode.Uri.parse(uri) : uri }).get(lineNumber);
      const landing = mark?.landings.at(index);
      if (!maps.current || !landing) throw new Error('That line has no mark. Check the scenario again.');
      return debugLanding(maps.current, landing);
    }),
  ];
}

async function debugLanding(map: RaceMap, landing: Landing): Promise<void> {
  const { schedule } = await map.explain(landing);
  await debugSchedule({ scenario: map.report.file, schedule });
}

/** The list also reaches the places that have no source line to mark. */
async function debugFailure(map: RaceMap): Promise<void> {
  const { file, failure } = map.report;
  if (!failure) return;
  const debugReported = (): Promise<void> => debugSchedule({ scenario: file, schedule: failure.schedule });
  const failing = map.landings.filter(({ fate }) => fate === 'fails');
  if (failing.length <= 1) return debugReported();
  const items = failing.map((landing) => {
    const { source } = landing.arrival;
    return {
      label: inert(placeOf(landing)),
      description: source && inert(`${basename(source.file)}:${source.line}`),
      debug: () => debugLanding(map, landing),
    };
  });
  const reported = { label: 'The simplest failure', description: inert(failure.message), debug: debugReported };
  const options = { title: 'Debug a Failing Schedule', matchOnDescription: true };
  await (await vscode.window.showQuickPick([reported, ...items], options))?.debug();
}
