import { basename } from 'pathe';
import * as vscode from 'vscode';
import { command } from '../commands';
import { debugSchedule } from '../debug/launching';
import { pathOf } from '../files';
import type { Results } from '../results/results';
import type { ScenarioResult } from '../results/scenario-result';
import { inert } from '../text';
import { paintGutters } from './gutter';
import { explainMark, type LineArgument, placeOf } from './hover';
import type { MarkedLanding } from './marks';
import type { RaceMaps } from './race-maps';

export function registerRaceMaps(maps: RaceMaps, results: Results): vscode.Disposable[] {
  const provideHover = async (
    document: vscode.TextDocument,
    { line }: vscode.Position,
  ): Promise<vscode.Hover | null> => {
    const map = maps.mapIn(document);
    const mark = map?.marks.get(line + 1);
    return map && mark ? new vscode.Hover(await explainMark(map.result, mark)) : null;
  };
  return [
    ...paintGutters(maps),
    vscode.languages.registerHoverProvider({ scheme: 'file' }, { provideHover }),
    command('clearRaceMap', () => maps.clear()),
    command('debugFailure', (uri = vscode.window.activeTextEditor?.document.uri) => {
      const failures = results.failures();
      const inView = uri instanceof vscode.Uri ? (results.of(pathOf(uri)) ?? maps.mapIn({ uri })?.result) : undefined;
      const result = failures.find((each) => each === inView) ?? failures.at(0);
      return result && debugFailure(result);
    }),
    command('debugLine', ({ uri, lineNumber, index = 0 }: LineArgument) => {
      const map = maps.mapIn({ uri: typeof uri === 'string' ? vscode.Uri.parse(uri) : uri });
      const mark = map?.marks.get(lineNumber);
      if (map && mark?.failure) return debugReported(map.result);
      const landing = mark?.landings.at(index);
      if (!map || !landing) throw new Error('That line has no mark. Check the scenario again.');
      return debugLanding(map.result, landing);
    }),
  ];
}

async function debugLanding(result: ScenarioResult, landing: MarkedLanding): Promise<void> {
  const { schedule } = await result.explain(landing);
  await debugSchedule({ scenario: result.path, schedule });
}

export async function debugReported(result: ScenarioResult): Promise<void> {
  result.requireFresh();
  await debugSchedule({ scenario: result.path, schedule: result.report.failure?.schedule });
}

/** The list also reaches the places that have no source line to mark. */
async function debugFailure(result: ScenarioResult): Promise<void> {
  const { failure } = result.report;
  if (!failure) return;
  const failing = result.landings.filter(({ fate }) => fate === 'fails');
  if (failing.length <= 1) return debugReported(result);
  const items = failing.map((landing) => {
    const { source } = landing.arrival;
    return {
      label: inert(placeOf(landing)),
      description: source && inert(`${basename(source.file)}:${source.line}`),
      debug: () => debugLanding(result, landing),
    };
  });
  const reported = {
    label: 'The simplest failure',
    description: inert(failure.message),
    debug: () => debugReported(result),
  };
  const options = { title: 'Debug a Failing Schedule', matchOnDescription: true };
  await (await vscode.window.showQuickPick([reported, ...items], options))?.debug();
}
