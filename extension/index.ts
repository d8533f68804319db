import * as vscode from 'vscode';
import { command } from './commands';
import { registerInspection } from './debug/inspection';
import { registerLaunching } from './debug/launching';
import { registerTimeTravel } from './debug/time-travel';
import { startLanguageClient } from './language-client';
import { Lenses } from './lenses';
import { registerRaceMaps } from './race-map';
import { RaceMaps } from './race-map/race-maps';
import { Reporter } from './reporter';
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
  const maps = new RaceMaps();
  const timelines = new Timelines();
  const reporter = new Reporter();
  return [
    maps,
    timelines,
    reporter,
    new TimelineView(timelines),
    new Lenses(maps),
    ...registerTesting(),
    registerInspection(),
    ...registerLaunching(),
    ...registerTimeTravel(timelines),
    ...registerRaceMaps(maps),
    ...registerRunning(maps, timelines, reporter),
  ];
}
