import { type SemanticTokens, SemanticTokensBuilder, type SemanticTokensLegend } from 'vscode-languageserver';
import type { Role, Token } from '../../core/scenario/syntax/tree';
import type { Span } from '../../core/support/diagnostic';
import { type Entity, entityOfToken, entityOfWord } from '../entities';
import { comparePositions } from '../spans';
import type { View } from '../view';

// prettier-ignore
const TYPES = [
  'keyword', 'comment', 'string', 'number', 'namespace', 'enumMember', 'function', 'macro', 'variable', 'property', 'event',
  'parameter',
] as const;
type TokenType = (typeof TYPES)[number];
const MODIFIERS = ['declaration', 'readonly'];

const ROLE_TYPES: Partial<Record<Role, TokenType>> = {
  keyword: 'keyword',
  comment: 'comment',
  string: 'string',
  path: 'string',
  number: 'number',
  library: 'namespace',
  kernel: 'namespace',
  choice: 'enumMember',
  option: 'enumMember',
  signal: 'enumMember',
  function: 'function',
  call: 'function',
  register: 'variable',
};
const ENTITY_TYPES = { macro: 'macro', watch: 'property', event: 'event', thread: 'parameter' } as const;

interface Colour {
  readonly type: TokenType;
  readonly isReadonly?: boolean;
}

/** Those of our types and modifiers that the client knows. */
export function legendFor(known: Partial<SemanticTokensLegend> | undefined): SemanticTokensLegend {
  return {
    tokenTypes: TYPES.filter((type) => known?.tokenTypes?.includes(type) ?? true),
    tokenModifiers: MODIFIERS.filter((modifier) => known?.tokenModifiers?.includes(modifier) ?? true),
  };
}

/** All of a statement, for editors without the grammar. In assembly, only the names, which a grammar cannot tell apart. */
export function semanticTokensOf(view: View, { tokenTypes, tokenModifiers }: SemanticTokensLegend): SemanticTokens {
  const { source } = view;
  const found: { span: Span; colour: Colour; declares?: boolean }[] = [];
  for (const token of source.tokens) {
    const type = ROLE_TYPES[token.role];
    const colour = type ? { type } : (colourOf(view, entityOfToken(view, source, token)) ?? inlinedColour(view, token));
    if (colour) found.push({ span: token.span, colour, declares: token.declares });
  }
  for (const { words } of source.assembly.values()) {
    for (const word of words) {
      const colour = colourOf(view, entityOfWord(view, word));
      if (colour) found.push({ span: word.span, colour, declares: word.kind !== 'operand' && word.kind !== 'head' });
    }
  }

  const bit = (modifier: string): number =>
    tokenModifiers.includes(modifier) ? 1 << tokenModifiers.indexOf(modifier) : 0;
  const builder = new SemanticTokensBuilder();
  for (const { span, colour, declares } of found.sort((a, b) => comparePositions(a.span.start, b.span.start))) {
    const { start, end } = span;
    const modifiers = (colour.isReadonly ? bit('readonly') : 0) | (declares ? bit('declaration') : 0);
    const type = tokenTypes.indexOf(colour.type);
    if (type >= 0) builder.push(start.line - 1, start.column - 1, end.column - start.column, type, modifiers);
  }
  return { data: builder.build().data };
}

/** A function that is only inlined has no symbol. */
function inlinedColour({ names }: View, { role, text }: Token): Colour | undefined {
  return role === 'symbol' && names?.findFunction(text) ? { type: 'function' } : undefined;
}

function colourOf({ names }: View, entity: Entity | undefined): Colour | undefined {
  if (!entity) return undefined;
  if (entity.kind !== 'symbol') return { type: ENTITY_TYPES[entity.kind] };
  const symbol = names?.findSymbol(entity.name)?.symbol;
  if (symbol) return { type: symbol.kind === 'code' ? 'function' : 'variable' };
  const meaning = names?.meaningOf(entity.name, entity.name);
  if (meaning?.kind === 'signal') return { type: 'enumMember' };
  return meaning && { type: 'variable', isReadonly: true };
}
