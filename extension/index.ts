import * as vscode from 'vscode';
import { Catalog } from './catalog';
import { command } from './commands';
import { registerInspection } from './debug/inspection';
import { registerLaunching } from './debug/launching';
import { registerTimeTravel } from './debug/time-travel';
import { startLanguageClient } from './language-client';
import { Lenses } from './lenses';
import { registerRaceMaps } from './race-map';
import { RaceMaps } from './race-map/race-maps';
import { Reporter } from './reporter';
import { Results } from './results/results';
import { Trials } from './results/trials';
import { registerRunning } from './running';
import { registerStarters } from './starters';
import { registerTesting } from './testing';
import { Timelines } from './timeline/timelines';
import { TimelineView } from './timeline/view';

let stopLanguageClient: (() => Promise<void>) | undefined;

export function activate({ subscriptions, extension }: vscode.ExtensionContext): void {
  stopLanguageClient = startLanguageClient();
  subscriptions.push(
    ...registerStarters(),
    command('openWalkthrough', () =>
      vscode.commands.executeCommand('workbench.action.openWalkthrough', `${extension.id}#start`),
    ),
    // Until extensions run, VS Code's own F5 only opens a view. The manifest binds it to this, which waits for them.
    command('startWhenReady', () => vscode.commands.executeCommand('workbench.action.debug.start')),
  );
  // All that can run a scenario is left out until the workspace is trusted.
  const addRunning = (): void => void subscriptions.push(...runningFeatures());
  if (vscode.workspace.isTrusted) addRunning();
  else subscriptions.push(vscode.workspace.onDidGrantWorkspaceTrust(addRunning));
}

export async function deactivate(): Promise<void> {
  await stopLanguageClient?.();
}

function runningFeatures(): vscode.Disposable[] {
  const catalog = new Catalog();
  const results = new Results();
  const trials = new Trials(results);
  const maps = new RaceMaps(results);
  const timelines = new Timelines(results);
  const reporter = new Reporter(results);
  return [
    catalog,
    results,
    trials,
    maps,
    timelines,
    reporter,
    new TimelineView(timelines),
    new Lenses(catalog, results, maps),
    ...registerTesting(catalog, results, trials),
    registerInspection(),
    ...registerLaunching(),
    ...registerTimeTravel(timelines),
    ...registerRaceMaps(maps, results),
    ...registerRunning(trials, maps, timelines, reporter),
  ];
}
