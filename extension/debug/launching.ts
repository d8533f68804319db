import * as vscode from 'vscode';
import type { LaunchArguments } from '../../debug-adapter/protocol';
import { nativePath, normalizePath } from '../../host/paths';
import { AS_NODE, bundle } from '../bundles';
import { command } from '../commands';
import { isLibrary, pathOf, uriOf } from '../files';
import { chooseScenario } from '../scenario-choice';
import { tickStep } from '../walkthrough';
import { activeSession, DEBUG_TYPE } from './session';

type Configuration = vscode.DebugConfiguration & Partial<LaunchArguments>;

const sessions = new Set<vscode.DebugSession>();
/** The scenarios whose sessions are on their way. */
const starting = new Set<string>();

export function registerLaunching(): vscode.Disposable[] {
  const { debug, DebugConfigurationProviderTriggerKind } = vscode;
  const adapter = new vscode.DebugAdapterExecutable(process.execPath, [bundle('sigstep'), 'dap'], { env: AS_NODE });
  return [
    debug.onDidStartDebugSession((session) => session.type === DEBUG_TYPE && sessions.add(session)),
    debug.onDidTerminateDebugSession((session) => sessions.delete(session)),
    debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, { createDebugAdapterDescriptor: () => adapter }),
    debug.registerDebugConfigurationProvider(DEBUG_TYPE, {
      resolveDebugConfiguration: (_folder, given) => fillIn(given),
      resolveDebugConfigurationWithSubstitutedVariables: locateScenario,
    }),
    debug.registerDebugConfigurationProvider(
      DEBUG_TYPE,
      { provideDebugConfigurations: () => [{ type: DEBUG_TYPE, request: 'launch', name: 'Debug this scenario' }] },
      DebugConfigurationProviderTriggerKind.Dynamic,
    ),
    command('debug', async (uri?: vscode.Uri) => startDebugging({ scenario: await chooseScenario(uri) })),
  ];
}

/**
 * A scenario has one session: this takes the place of one that is running, and does nothing while one is starting,
 * as after a double click. `replaced` is another session to end first.
 */
export async function startDebugging(
  launch: LaunchArguments,
  { replaced, ...options }: vscode.DebugSessionOptions & { replaced?: vscode.DebugSession } = {},
): Promise<boolean> {
  const { scenario } = launch;
  if (starting.has(scenario)) return false;
  starting.add(scenario);
  try {
    for (const session of [...sessions]) {
      const isSame = normalizePath(String(session.configuration.scenario)) === scenario;
      if (isSame || session === replaced) await vscode.debug.stopDebugging(session);
    }
    const folder = vscode.workspace.getWorkspaceFolder(uriOf(scenario));
    return await vscode.debug.startDebugging(folder, configurationOf(launch), options);
  } finally {
    starting.delete(scenario);
  }
}

/** Debugs one schedule with its timeline in view, in place of any scenario that is being debugged. */
export async function debugSchedule(launch: LaunchArguments): Promise<void> {
  const configuration = { ...launch, internalConsoleOptions: 'neverOpen' };
  if (!(await startDebugging(configuration, { replaced: activeSession() }))) return;
  tickStep('debug');
  await vscode.commands.executeCommand('sigstep.showTimeline', true);
}

function configurationOf({ scenario, ...rest }: LaunchArguments): Configuration {
  // VS Code would take `${…}` in a file's name for a variable, which can run a command. In a URI it is escaped.
  const literal = scenario.includes('${') ? uriOf(scenario).toString() : nativePath(scenario);
  const name = scenario.slice(scenario.lastIndexOf('/') + 1).replaceAll('${', '{');
  return { type: DEBUG_TYPE, request: 'launch', name, scenario: literal, ...rest };
}

/** F5 with no `launch.json` gives an empty configuration. */
async function fillIn(given: Configuration): Promise<Configuration | undefined> {
  if (given.scenario !== undefined) return given;
  try {
    return { ...configurationOf({ scenario: await chooseScenario() }), ...given };
  } catch (error) {
    if (error instanceof vscode.CancellationError) return undefined;
    throw error;
  }
}

async function locateScenario(
  folder: vscode.WorkspaceFolder | undefined,
  given: Configuration,
): Promise<Configuration> {
  const { scenario } = given;
  // The adapter says what is wrong with it.
  if (typeof scenario !== 'string' || scenario === '') return given;
  const uri = scenario.startsWith('file://')
    ? vscode.Uri.parse(scenario)
    : uriOf(normalizePath(scenario, folder && pathOf(folder.uri)));
  if (!isLibrary(uri)) await chooseScenario(uri);
  // Problems lists the errors of open documents alone. A file that cannot be opened is the adapter's to report.
  await vscode.workspace.openTextDocument(uri).then(undefined, () => undefined);
  return { ...given, scenario: uri.fsPath };
}
