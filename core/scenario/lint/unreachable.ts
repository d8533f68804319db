import type { Assembly } from '../../assembler/assembly';
import type { Address } from '../../support/architecture';
import type { Diagnostic, Span } from '../../support/diagnostic';
import type { Location, When } from '../scenario';
import { addressesOf, type Subject } from './subject';

const DATA_DIRECTIVE = /\.(?:byte|[248]byte|short|hword|word|int|long|quad|xword|inst|set|equ)\b/i;

export function* unreachableSignals({ scenario, image, flow, entries }: Subject): Iterable<Diagnostic> {
  if (!flow || entries.length === 0) return;
  for (const { when } of scenario.signals) {
    const location = openingOf(when);
    if (!location || addressesOf(location, image).some((address) => flow.reachable.has(address))) continue;
    const message = `No path from a thread or a handler leads to \`${location.text}\`, so this signal is never sent`;
    yield { span: location.span, severity: 'warning', message };
  }
}

function openingOf(when: When): Location | undefined {
  if (when.kind === 'at') return when.location;
  if (when.kind === 'during') return when.routine;
  return when.kind === 'between' ? when.from : undefined;
}

/** Labels that data mentions. A table of offsets leads to them in a way that the bytes do not show. */
export function labelsInTables({ definitions, image }: Assembly, lineOf: (span: Span) => string): Address[] {
  return definitions.flatMap(({ kind, name, references }) => {
    const symbol = kind === 'label' ? image.symbols.find(name) : undefined;
    return symbol?.kind === 'code' && references.some((span) => DATA_DIRECTIVE.test(lineOf(span)))
      ? symbol.address
      : [];
  });
}
