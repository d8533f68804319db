import { MarkupKind } from 'vscode-languageserver';

/** `markdown` is ours. `text` and `code` may be anyone's, and are never taken as markup. */
export type Paragraph = { readonly markdown: string } | { readonly text: string } | { readonly code: string };

export function render(paragraphs: readonly Paragraph[], kind: MarkupKind): string {
  const plain = (paragraph: Paragraph): string => Object.values(paragraph)[0];
  return paragraphs.map(kind === MarkupKind.Markdown ? toMarkdown : plain).join('\n\n');
}

function toMarkdown(paragraph: Paragraph): string {
  if ('markdown' in paragraph) return paragraph.markdown;
  // The colon and the at sign too, so that no address becomes a link.
  if ('text' in paragraph) return paragraph.text.replace(/[\\`*_[\]<>#|~&!$@]|:(?=\/)|(?<=www)\./gi, '\\$&');
  const longestRun = (paragraph.code.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}\n${paragraph.code}\n${fence}`;
}
