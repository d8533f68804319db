/** A snippet as VS Code inserts it, with `typed[N]` at tab stop N and the defaults elsewhere. */
export function expandSnippet(text: string, typed: Record<number, string> = {}): string {
  const escapeOrStop = /\\([$}\\])|\$(\d+)|\$\{(\d+)(?::((?:\\.|[^}])*)|\|([^,|]*)[^}]*)\}/g;
  return text.replace(
    escapeOrStop,
    (_, escaped, bare, braced, placeholder, firstChoice) =>
      escaped ?? typed[bare ?? braced] ?? expandSnippet(placeholder ?? firstChoice ?? ''),
  );
}
