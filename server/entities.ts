import type { Definition } from '../core/assembler/assembly';
import type { ScenarioNames } from '../core/scenario/names';
import type { Token, Word } from '../core/scenario/syntax/tree';
import type { TextPosition, Span } from '../core/support/diagnostic';
import type { AssemblyWord } from './assembly-lines';
import type { ScannedSource } from './source';
import { itemAt, keyOf, touches } from './spans';
import type { View } from './view';

/** Something that has a name. Labels, constants and a program's symbols are all `symbol`s. */
export interface Entity {
  readonly kind: 'symbol' | 'macro' | 'watch' | 'event' | 'thread';
  readonly name: string;
  /** For a `.L` label: which of those with this name. */
  readonly local?: Definition;
}

export interface Occurrence {
  readonly span: Span;
  readonly isDefinition: boolean;
}

/** Their operands are no symbols. */
const DIRECTIVE_WITH_OTHER_NAMES = /^\.(?:(?:push)?section|arch\w*|cpu|irpc?|loc|file|\w+_syntax)$/;

export function wordAt(source: ScannedSource, position: TextPosition): Token | AssemblyWord | undefined {
  const words: readonly (Token | AssemblyWord)[] =
    source.assembly.get(position.line)?.words ??
    source.tokens.filter(({ role }) => !/^(?:punctuation|operator|prefix)$/.test(role));
  return itemAt(words, position);
}

export function entityAt(
  view: View,
  source: ScannedSource,
  position: TextPosition,
): { entity: Entity; word: Word } | undefined {
  const word = wordAt(source, position);
  const entity = word && ('role' in word ? entityOfToken(view, source, word) : entityOfWord(view, word));
  if (!word || !entity) return undefined;
  if (entity.kind !== 'symbol' || !entity.name.startsWith('.L')) return { entity, word };
  const isHere = (span: Span): boolean => span.file === source.path && touches(span, position);
  const local = view.assembly?.definitions.find(
    ({ name, span, references }) => name === entity.name && [span, ...references].some(isHere),
  );
  return local && { entity: { ...entity, local }, word };
}

export function entityOfToken(
  view: View,
  source: ScannedSource,
  { role, text: name, span }: Token,
): Entity | undefined {
  switch (role) {
    case 'watch':
    case 'event':
    case 'thread':
      return { kind: role, name };
    case 'symbol':
    case 'address':
      return { kind: 'symbol', name };
    case 'routine': {
      const macro = view.names?.findMacro(name)?.name;
      return macro ? { kind: 'macro', name: macro } : { kind: 'symbol', name };
    }
    case 'value':
      return { kind: isWatch(view.names, name, source.lines[span.start.line - 1]) ? 'watch' : 'symbol', name };
    default:
      return undefined;
  }
}

function isWatch(names: ScenarioNames | undefined, name: string, line: string): boolean {
  return names !== undefined && names.watches.has(name) && /^\s*watch\s+([^\s=]+)/i.exec(line)?.[1] !== name;
}

export function entityOfWord(view: View, { kind, text, head = '' }: AssemblyWord): Entity | undefined {
  if (kind === 'head' || kind === 'macro' || (kind === 'operand' && head === '.purgem')) {
    const macro = view.names?.findMacro(text)?.name;
    return macro ? { kind: 'macro', name: macro } : undefined;
  }
  const isSymbol =
    kind === 'label' || kind === 'constant' || (kind === 'operand' && !DIRECTIVE_WITH_OTHER_NAMES.test(head));
  return isSymbol && !/^[\d%@]|\\/.test(text) ? { kind: 'symbol', name: text } : undefined;
}

export function definitionsOf(view: View, entity: Entity): Span[] {
  if (entity.kind === 'symbol' || entity.kind === 'macro')
    return assemblerDefinitions(view, entity).map(({ span }) => span);
  const isIt = ({ declares, role, text }: Token): boolean =>
    declares === true && role === entity.kind && text === entity.name;
  return (view.analysis?.trees ?? []).flatMap(({ tokens }) => tokens.filter(isIt).map(({ span }) => span));
}

function assemblerDefinitions(view: View, { kind, name, local }: Entity): Definition[] {
  if (local) return [local];
  if (kind !== 'symbol' && kind !== 'macro') return [];
  return (
    view.assembly?.definitions.filter((each) => each.name === name && (each.kind === 'macro') === (kind === 'macro')) ??
    []
  );
}

/** Every place in this scenario that names the entity. */
export function occurrencesOf(view: View, entity: Entity): Occurrence[] {
  const found = new Map<string, Occurrence>();
  const add = (span: Span, isDefinition = false): void => {
    if (!found.has(keyOf(span))) found.set(keyOf(span), { span, isDefinition });
  };
  for (const span of definitionsOf(view, entity)) add(span, true);
  for (const { references } of assemblerDefinitions(view, entity)) for (const span of references) add(span);
  if (entity.local) return [...found.values()];

  // The assembler has the last word on what it assembled, where a name could also be a condition or a shift.
  const assembled = new Set(view.assembly?.instructions.map(({ span }) => `${span.start.line}:${span.file}`));
  const couldBeIt = ({ text }: Word): boolean => text.toLowerCase() === entity.name.toLowerCase();
  const isIt = (other: Entity | undefined): boolean => other?.kind === entity.kind && other.name === entity.name;
  for (const source of view.allSources()) {
    for (const token of source.tokens)
      if (couldBeIt(token) && isIt(entityOfToken(view, source, token))) add(token.span);
    for (const { number, words } of source.assembly.values()) {
      for (const word of words) {
        if (couldBeIt(word) && !assembled.has(`${number}:${source.path}`) && isIt(entityOfWord(view, word)))
          add(word.span);
      }
    }
  }
  return [...found.values()];
}
