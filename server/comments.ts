import { libraryPath } from '../core/scenario/libraries';
import { headOf } from './assembly-lines';
import type { ScannedSource } from './source';
import type { View } from './view';

const MAX_COMMENT_LINES = 40;
/** These may stand between a routine and its comment. */
const ATTRIBUTE = /^\.(?:globa?l|weak|hidden|type|p2align|b?align)$/;

/** The comment at the head of a shipped library. */
export function libraryComment(view: View, name: string): string | undefined {
  const { architecture } = view.source;
  const lines = architecture ? view.sourceOf(libraryPath(view.files, name, architecture)).lines : [];
  const end = lines.findIndex((line) => !/^\s*(?:#|\/\/)/.test(line));
  return uncommented(lines.slice(0, Math.max(end, 0)));
}

/** The comment lines right above a line, or else the comment at its end. */
export function commentOn(source: ScannedSource, line: number): string | undefined {
  const above: string[] = [];
  for (let number = line - 1; number >= 1 && above.length < MAX_COMMENT_LINES; number--) {
    const code = source.assembly.get(number);
    if (code && above.length === 0 && ATTRIBUTE.test(headOf(code) ?? '')) continue;
    if (!source.isComment(number)) break;
    above.unshift(source.lines[number - 1]);
  }
  const trailing =
    source.assembly.get(line)?.words.find(({ kind }) => kind === 'comment') ??
    source.tokens.find(({ role, span }) => role === 'comment' && span.start.line === line);
  return uncommented(above) ?? (trailing && uncommented([trailing.text]));
}

function uncommented(lines: readonly string[]): string | undefined {
  const bare = lines.map((line) =>
    line
      .trim()
      .replace(/\*\/$/, '')
      .replace(/^(?:#+|\/\/+|\/?\*+)/, '')
      .trim(),
  );
  return bare.join('\n').trim() || undefined;
}
