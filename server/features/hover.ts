import { basename } from 'pathe';
import { instructionSetOf } from '../../core/architectures';
import type { AssembledInstruction } from '../../core/assembler/assembly';
import { copiesOfCandidate } from '../../core/scenario/copies';
import { findKernel } from '../../core/scenario/platform';
import type { Token } from '../../core/scenario/syntax/tree';
import { listOf } from '../../core/scenario/wording';
import { hex } from '../../core/support/architecture';
import type { Span, TextPosition } from '../../core/support/diagnostic';
import type { AssemblyWord } from '../assembly-lines';
import { commentOn, libraryComment } from '../comments';
import { definitionsOf, type Entity, entityAt, wordAt } from '../entities';
import { EVENTS, explain } from '../glossary';
import type { Paragraph } from '../markup';
import { touches } from '../spans';
import type { View } from '../view';

const MAX_LISTED_LINES = 40;

export function hoverAt(view: View, position: TextPosition): { span: Span; paragraphs: Paragraph[] } | undefined {
  const word = wordAt(view.source, position);
  if (!word) return undefined;
  const entity = entityAt(view, view.source, position)?.entity;
  const about = entity ? describeEntity(view, entity, word.span) : [];
  const paragraphs = about.length > 0 ? about : 'role' in word ? describeToken(view, word) : describeWord(view, word);
  return paragraphs.length > 0 ? { span: word.span, paragraphs } : undefined;
}

function describeToken(view: View, token: Token): Paragraph[] {
  const { role, text, span } = token;
  const word = text.toLowerCase();
  switch (role) {
    case 'keyword':
    case 'choice':
    case 'function': {
      const first = view.source.tokens.find((each) => each.span.start.line === span.start.line);
      const entry = explain(word, role, first === token ? undefined : first?.text.toLowerCase());
      return entry ? [...(entry.usage ? [{ code: entry.usage }] : []), { markdown: entry.meaning }] : [];
    }
    case 'signal':
      return describeSignal(view, view.names?.signalNumber(text));
    case 'register':
      return describeRegister(view, word.slice(1));
    case 'call':
      return view.names?.systemCalls().includes(text) ? [{ code: `${text}: system call` }] : [];
    case 'kernel':
      return textOf(findKernel(word)?.summary);
    case 'option':
      return textOf(new Map(Object.entries(view.names?.environment.kernel.options ?? {})).get(word));
    case 'library':
      return textOf(libraryComment(view, word));
    default:
      return [];
  }
}

function describeWord(view: View, { kind, text, span }: AssemblyWord): Paragraph[] {
  if (kind === 'operand') return describeRegister(view, text.toLowerCase().replace(/^%/, ''));
  if (kind !== 'head') return [];
  const copies = view.assembly?.instructions.filter((instruction) => covers(instruction.span, span)) ?? [];
  if (copies.length === 0) return [];
  const size =
    copies.length > 1
      ? `Assembled ${copies.length} times`
      : `${copies[0].bytes.length} ${copies[0].bytes.length === 1 ? 'byte' : 'bytes'}`;
  return [listing(view, copies), { text: size }];
}

function describeEntity(view: View, entity: Entity, here: Span): Paragraph[] {
  const { kind, name } = entity;
  const definitions = definitionsOf(view, entity);
  const [definition] = definitions;
  const comment = textOf(definition && commentOn(view.sourceOf(definition.file), definition.start.line));
  const origin = textOf(
    definition && definition.file !== view.path ? `Defined in ${basename(definition.file)}` : undefined,
  );
  if (kind === 'symbol') return [...describeSymbol(view, name), ...describeCopies(view, name), ...comment, ...origin];

  const lines = definitions
    .slice(0, MAX_LISTED_LINES)
    .map(({ file, start }) => view.sourceOf(file).lines[start.line - 1].trim());
  const builtIn = kind === 'event' ? EVENTS.get(name) : undefined;
  return [
    ...(builtIn ? [{ markdown: builtIn.meaning }] : []),
    ...(lines.length > 0 ? [{ code: lines.join('\n') }] : []),
    ...comment,
    ...(kind === 'macro' ? describeExpansion(view, name, here) : []),
    ...origin,
  ];
}

function describeSymbol(view: View, name: string): Paragraph[] {
  const found = view.names?.findSymbol(name);
  if (found) {
    const { symbol, image } = found;
    const place =
      symbol.kind === 'thread-local'
        ? `thread-local at offset ${symbol.address}`
        : `${symbol.kind} at ${hex(symbol.address)}`;
    const size = symbol.size ? `, ${symbol.size} bytes` : '';
    return [{ code: `${name}: ${place}${size}${view.assembly ? '' : `, in ${basename(image.path)}`}` }];
  }
  const meaning = view.names?.meaningOf(name, name);
  if (meaning?.kind === 'signal') return describeSignal(view, Number(meaning.value));
  if (meaning?.kind === 'kernel-variable') return [{ code: `${name}: kernel variable` }, { text: meaning.description }];
  return meaning?.kind === 'constant' ? [{ code: `${name} = ${meaning.value} (${hex(meaning.value)})` }] : [];
}

/** What a location by this name covers, where that is more than the symbol. */
function describeCopies({ names }: View, name: string): Paragraph[] {
  const found = names?.findFunction(name);
  const copies = found?.source ? copiesOfCandidate(found).copies : [];
  const others = copies.filter(({ address }) => address !== found?.symbol?.address);
  if (others.length === 0) return [];
  const inlined = others.filter(({ kind }) => kind === 'inlined').length;
  const counted = (count: number, one: string, many: string): string[] =>
    count > 0 ? [`${count} ${count === 1 ? one : many}`] : [];
  const list = listOf([
    ...counted(others.length - inlined, 'clone', 'clones'),
    ...counted(inlined, 'inlined copy', 'inlined copies'),
  ]);
  return [{ text: `As a location it ${found?.symbol ? 'also covers' : 'covers'} ${list}.` }];
}

function describeSignal({ names }: View, number: number | undefined): Paragraph[] {
  const signal = names?.signals.all.find((each) => each.number === number);
  if (!signal) return [];
  const catching = signal.catchable ? '' : ' It cannot be caught.';
  return [
    { code: `${signal.name} = ${signal.number}` },
    { text: signal.meaning },
    { text: `Default action: ${signal.defaultAction.replace(/\.$/, '')}.${catching}` },
  ];
}

function describeRegister({ source: { architecture } }: View, name: string): Paragraph[] {
  const register = architecture && instructionSetOf(architecture).registers.find((each) => each.name === name);
  return register ? [{ code: `${name}: ${register.group === 'flag' ? 'flag' : `${register.bits}-bit register`}` }] : [];
}

/** What this use of the macro became, or else the macro's body. */
function describeExpansion(view: View, name: string, here: Span): Paragraph[] {
  const instructions = view.assembly?.instructions ?? [];
  const use = instructions.flatMap(({ expansions }) => expansions).find(({ span }) => covers(span, here));
  if (use)
    return [
      { text: 'Expands to:' },
      listing(
        view,
        instructions.filter(({ expansions }) => expansions.includes(use)),
      ),
    ];
  const extent = view.names?.findMacro(name)?.extent;
  const body = extent ? view.sourceOf(extent.file).lines.slice(extent.start.line, extent.end.line - 1) : [];
  return body.length > 0 ? [{ code: shortened(body) }] : [];
}

/** Address, encoding and text, as `objdump` lays them out. */
function listing({ source }: View, instructions: readonly AssembledInstruction[]): Paragraph {
  const isWords = source.architecture && instructionSetOf(source.architecture).minInstructionLength > 1;
  const rows = instructions.slice(0, MAX_LISTED_LINES + 1).map(({ address, bytes, text }) => {
    const pairs = [...bytes].map((byte) => byte.toString(16).padStart(2, '0'));
    return { address, text, encoding: isWords ? pairs.reverse().join('') : pairs.join(' ') };
  });
  const width = Math.max(...rows.map(({ encoding }) => encoding.length));
  return {
    code: shortened(
      rows.map(
        ({ address, encoding, text }) => `${hex(address)}  ${encoding.padEnd(width)}  ${text.replace(/\s+/g, ' ')}`,
      ),
    ),
  };
}

function shortened(lines: readonly string[]): string {
  return [...lines.slice(0, MAX_LISTED_LINES), ...(lines.length > MAX_LISTED_LINES ? ['…'] : [])].join('\n');
}

function covers(outer: Span, inner: Span): boolean {
  return outer.file === inner.file && touches(outer, inner.start);
}

function textOf(text: string | undefined): Paragraph[] {
  return text ? [{ text }] : [];
}
