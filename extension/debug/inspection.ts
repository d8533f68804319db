import * as vscode from 'vscode';
import { ASSEMBLY_FILES, isAssemblySource } from '../files';
import { assemblyExpressionAt, cExpressionAt } from './expression-at';
import { activeSession, request } from './session';

const SOURCES = ['sigstep', 'c', 'cpp', 'rust', ASSEMBLY_FILES];
/** More would hide the code, and show registers long after their lines have run. */
const LINES_BEFORE = 3;

/** Hovers and inline values. They are there only while a scenario is debugged, so as to leave C to other debuggers. */
export function registerInspection(): vscode.Disposable {
  let providers: vscode.Disposable | undefined;
  const update = (): void => {
    if (activeSession()) {
      providers ??= vscode.Disposable.from(
        vscode.languages.registerEvaluatableExpressionProvider(SOURCES, { provideEvaluatableExpression }),
        vscode.languages.registerInlineValuesProvider(SOURCES, { provideInlineValues }),
      );
    } else {
      providers?.dispose();
      providers = undefined;
    }
  };
  update();
  return vscode.Disposable.from(vscode.debug.onDidChangeActiveDebugSession(update), {
    dispose: () => providers?.dispose(),
  });
}

function provideEvaluatableExpression(
  document: vscode.TextDocument,
  { line, character }: vscode.Position,
): vscode.EvaluatableExpression | undefined {
  const find = isAssemblySource(document) ? assemblyExpressionAt : cExpressionAt;
  const found = find(document.lineAt(line).text, character);
  return found && new vscode.EvaluatableExpression(new vscode.Range(line, found.start, line, found.end));
}

async function provideInlineValues(
  document: vscode.TextDocument,
  _visible: vscode.Range,
  { frameId, stoppedLocation }: vscode.InlineValueContext,
): Promise<vscode.InlineValue[]> {
  const session = activeSession();
  if (!session) return [];
  const endLine = stoppedLocation.start.line + 1;
  const startLine = Math.max(1, endLine - LINES_BEFORE);
  // The run may have moved on since this frame was shown.
  const { values } = await request(session, 'sigstep/inlineValues', { frameId, startLine, endLine }).catch(() => ({
    values: [],
  }));
  return values
    .filter(({ line }) => line <= document.lineCount)
    .map(({ line, text }) => new vscode.InlineValueText(document.lineAt(line - 1).range, text));
}
