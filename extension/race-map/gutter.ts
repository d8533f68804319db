import * as vscode from 'vscode';
import { PACKAGE_ROOT } from '../../host/node-files';
import { setContext } from '../commands';
import { lineStart, uriOf } from '../files';
import { type Fate, FATES } from './marks';
import type { RaceMaps } from './race-maps';

type Look = Fate | 'stale';

/** Paints the marks in every editor that shows them. */
export function paintGutters(maps: RaceMaps): vscode.Disposable[] {
  const decorations = new Map([...FATES, 'stale' as const].map((look) => [look, decorationFor(look)]));
  const paint = (): void => {
    for (const editor of vscode.window.visibleTextEditors) {
      const map = maps.mapIn(editor.document);
      const marks = [...(map?.marks.values() ?? [])].filter(({ line }) => line <= editor.document.lineCount);
      for (const [look, decoration] of decorations) {
        const lines = marks.filter(({ fate }) => look === (map?.result.isStale ? 'stale' : fate));
        editor.setDecorations(
          decoration,
          lines.map(({ line }) => lineStart(line)),
        );
      }
    }
    const document = vscode.window.activeTextEditor?.document;
    const active = document && maps.mapIn(document);
    setContext('markedLines', active && !active.result.isStale ? [...active.marks.keys()] : []);
  };
  return [
    ...decorations.values(),
    maps.onDidChange(paint),
    vscode.window.onDidChangeVisibleTextEditors(paint),
    vscode.window.onDidChangeActiveTextEditor(paint),
  ];
}

function decorationFor(look: Look): vscode.TextEditorDecorationType {
  const failing: vscode.DecorationRenderOptions = {
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('sigstep.failingLineBackground'),
    overviewRulerColor: new vscode.ThemeColor('editorOverviewRuler.errorForeground'),
    overviewRulerLane: vscode.OverviewRulerLane.Left,
  };
  return vscode.window.createTextEditorDecorationType({
    gutterIconPath: uriOf(`${PACKAGE_ROOT}/media/marks/${look}.svg`),
    gutterIconSize: '14px',
    ...(look === 'fails' && failing),
  });
}
