import { describeCharacter, UNDECODED, UNDECODED_CURE } from '../../support/text';
import type { DiagnosticReporter } from '../reporter';
import { statementsOf, type SyntaxTree } from '../syntax/tree';

/** A letter that was lost in decoding would change an argument or a path. It only spoils the look of a title. */
export function checkEncoding(tree: SyntaxTree, reporter: DiagnosticReporter): void {
  const titles = new Set(statementsOf([tree], 'title').map(({ span }) => span.start.line));
  for (const { role, text, span } of tree.tokens) {
    if (role === 'comment' || !text.includes(UNDECODED)) continue;
    const message = `This holds ${describeCharacter(UNDECODED)}: ${UNDECODED_CURE}`;
    reporter.add({ span, severity: titles.has(span.start.line) ? 'warning' : 'error', message });
  }
}
