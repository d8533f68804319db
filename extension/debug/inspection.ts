import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { ASSEMBLY_FILES, isAssemblySource } from '../files';
import { escapeMarkdown } from '../text';
import { assemblyExpressionAt, cExpressionAt } from './expression-at';
import { activeSession, request } from './session';

const SOURCES = ['sigstep', 'c', 'cpp', 'rust', ASSEMBLY_FILES];
/** More would hide the code, and show registers long after their lines have run. */
const LINES_BEFORE = 3;
const MOST_PARTS_IN_HOVER = 12;

/** Hovers and inline values. They are there only while a scenario is debugged, so as to leave C to other debuggers. */
export function registerInspection(): vscode.Disposable {
  let providers: vscode.Disposable | undefined;
  const update = (): void => {
    if (activeSession()) {
      providers ??= vscode.Disposable.from(
        vscode.languages.registerEvaluatableExpressionProvider(SOURCES, { provideEvaluatableExpression }),
        vscode.languages.registerHoverProvider(['sigstep', ASSEMBLY_FILES], { provideHover }),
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

/**
 * VS Code shows its debug hover only in the file of the selected frame. That is often a library's macro, while the
 * user points at a signal in their own scenario.
 */
async function provideHover(
  document: vscode.TextDocument,
  position: vscode.Position,
): Promise<vscode.Hover | undefined> {
  const frame = vscode.debug.activeStackItem;
  const range = provideEvaluatableExpression(document, position)?.range;
  if (!range || !(frame instanceof vscode.DebugStackFrame)) return undefined;
  const { session, frameId } = frame;
  const expression = document.getText(range);
  try {
    const { result, variablesReference }: DebugProtocol.EvaluateResponse['body'] = await session.customRequest(
      'evaluate',
      { expression, frameId, context: 'hover' },
    );
    const parts: DebugProtocol.Variable[] = variablesReference
      ? (await session.customRequest('variables', { variablesReference, start: 0, count: MOST_PARTS_IN_HOVER }))
          .variables
      : [];
    const lines = [
      `**Now:** ${escapeMarkdown(result)}\n`,
      ...parts
        .map(({ name, value }) => `${name}: ${value}`)
        .filter((part) => !result.includes(part))
        .map((part) => `- ${escapeMarkdown(part)}`),
    ];
    return new vscode.Hover(new vscode.MarkdownString(lines.join('\n')), range);
  } catch {
    // It means nothing here, or the run has moved on.
    return undefined;
  }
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
