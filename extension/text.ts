/* Users' text must stay text, wherever VS Code would find links, icons or markup in it. */

const ZERO_WIDTH_SPACE = '\u200b';

/** For notifications, lenses and lists, which make links of `[text](command:…)` and icons of `$(name)`. */
export function inert(text: string): string {
  return text.replace(/[\]$](?=\()/g, `$&${ZERO_WIDTH_SPACE}`);
}

/** For Markdown. A backslash makes any ASCII punctuation literal. */
export function escapeMarkdown(text: string): string {
  return inert(text)
    .replace(/\s+/g, ' ')
    .replace(/[!-/:-@[-`{-~]/g, '\\$&');
}

/** A Markdown link that runs a command. `label` is Markdown. */
export function commandLink(label: string, command: string, argument: unknown): string {
  const query = encodeURIComponent(JSON.stringify([argument])).replace(
    /[()]/g,
    (bracket) => `%${bracket.charCodeAt(0).toString(16)}`,
  );
  return `[${label}](command:${command}?${query})`;
}
