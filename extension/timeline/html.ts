import { styleSheet } from '../../core/timeline/drawing/style';

const THEME = styleSheet({
  background: 'var(--vscode-panel-background, var(--vscode-editor-background))',
  foreground: 'var(--vscode-foreground)',
  faint: 'var(--vscode-descriptionForeground)',
  blue: 'var(--vscode-charts-blue)',
  amber: 'var(--vscode-charts-yellow)',
  green: 'var(--vscode-charts-green)',
  red: 'var(--vscode-charts-red)',
  purple: 'var(--vscode-charts-purple)',
});

const PAGE = `
body { display: flex; flex-direction: column; height: 100vh; padding: 0; font-size: 12px }
header { display: flex; align-items: center; gap: 12px; padding: 0 8px; min-height: 26px; white-space: nowrap }
#title, #ending { overflow: hidden; text-overflow: ellipsis }
#title { font-weight: 600; max-width: 40% }
#ending { flex: 1; color: var(--vscode-descriptionForeground) }
#ending[hidden] { display: block; visibility: hidden }
#ending.failed { color: var(--vscode-errorForeground) }
button { min-width: 24px; height: 22px; border: 0; border-radius: 4px; color: inherit; background: none; font: inherit; cursor: pointer }
button:hover { background: var(--vscode-toolbar-hoverBackground) }
#notice { margin: 4px 8px; padding: 4px 8px; border-left: 3px solid var(--vscode-charts-yellow) }
#notice:empty, #tip:empty { display: none }
main { flex: 1; overflow: hidden auto; outline-offset: -1px; user-select: none }
.stale :is(main, header) { opacity: 0.3; pointer-events: none }
svg { display: block; cursor: pointer }
#tip { position: fixed; max-width: 420px; padding: 4px 8px; white-space: pre-line; overflow-wrap: anywhere; pointer-events: none;
  color: var(--vscode-editorHoverWidget-foreground); background: var(--vscode-editorHoverWidget-background);
  border: 1px solid var(--vscode-editorHoverWidget-border); border-radius: 3px }
#tip::first-line { font-weight: 600 }
`;

const KEYS =
  'Left and Right choose an event, or with Shift a step. Enter takes the debugger there. Plus and Minus zoom, and 0 fits.';

/** Holds nothing of the user's: all of that comes by message, and is set as text. */
export function pageHtml(script: string, nonce: string): string {
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'">
<style nonce="${nonce}">${THEME}${PAGE}</style>
</head>
<body>
<header>
<span id="title"></span><span id="ending">Replaying the run…</span>
<span><button id="out" title="Zoom out (−)" aria-label="Zoom out">−</button><button id="in" title="Zoom in (+, or Ctrl and the wheel)" aria-label="Zoom in">+</button><button id="fit" title="Show the whole run (0)">Fit</button></span>
</header>
<div id="notice" role="alert"></div>
<main tabindex="0" role="application" aria-label="Timeline. ${KEYS}"><svg aria-hidden="true"></svg></main>
<div id="tip" role="status"></div>
<script nonce="${nonce}" src="${script}"></script>
</body>
</html>`;
}
