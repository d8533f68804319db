import { type CompletionItem, CompletionItemKind as Kind, type CompletionList } from 'vscode-languageserver';
import { descriptorFor, instructionSetOf } from '../../core/architectures';
import { directiveNames } from '../../core/assembler/assemble';
import { KERNELS } from '../../core/kernels';
import { libraryNames } from '../../core/scenario/libraries';
import { findKernel } from '../../core/scenario/platform';
import type { Continuation } from '../../core/scenario/syntax/line-reader';
import { continuationsOf } from '../../core/scenario/syntax/parse';
import type { Token } from '../../core/scenario/syntax/tree';
import type { TextPosition } from '../../core/support/diagnostic';
import { entryOf, folderOf, pathFrom } from '../../core/support/paths';
import { type AssemblyLine, scanAssembly } from '../assembly-lines';
import { libraryComment } from '../comments';
import { EVENTS, explain } from '../glossary';
import { MAX_SCANNED_LINE_LENGTH } from '../source';
import { spanOnLine, toRange } from '../spans';
import type { View } from '../view';

/** A longer list is narrowed to what has been typed, and the client asks again as more is. */
const MAX_ITEMS = 3000;

const NAME_CHARACTER = /[\p{L}\p{M}\p{N}_.$%]/u;
const OPEN_PATH = /^\s*(?:use|asm|program|sysroot|\.include|\.incbin)\s*"([^"]*)$/i;
const HYPHENATED_LINE = /^\s*(?:use|arch|kernel)\s/i;

export function completionsAt(view: View, { line, column }: TextPosition): CompletionList {
  const before = (view.source.lines[line - 1] ?? '').slice(0, column - 1);
  if (before.length > MAX_SCANNED_LINE_LENGTH) return { isIncomplete: false, items: [] };
  const code = view.source.assembly.get(line);
  const path = OPEN_PATH.exec(before)?.[1];

  let typed = path?.replace(/.*[\\/]/, '') ?? lastWord(before, !code && HYPHENATED_LINE.test(before));
  // In AT&T syntax a dollar sign marks an immediate, and in an expression a percent sign is an operator.
  if (path === undefined) typed = typed.replace(code ? /^\$/ : /^.*%/, '');
  const start = before.slice(0, before.length - typed.length);

  let items: CompletionItem[];
  if (path !== undefined) items = fileItems(view, path.slice(0, path.length - typed.length));
  else items = code ? assemblyItems(view, code, start) : statementItems(view, start);

  const distinct = [...new Map(items.toReversed().map((item) => [item.label, item])).values()].reverse();
  const isIncomplete = distinct.length > MAX_ITEMS;
  const wanted = isIncomplete
    ? distinct.filter(({ label }) => label.toLowerCase().startsWith(typed.toLowerCase()))
    : distinct;
  const range = toRange(spanOnLine(view.path, line, start.length, typed.length));
  return {
    isIncomplete,
    items: wanted.slice(0, MAX_ITEMS).map((item) => ({ ...item, textEdit: { range, newText: item.label } })),
  };
}

function lastWord(text: string, withHyphens: boolean): string {
  const characters = [...text];
  const before = characters.findLastIndex((each) => !NAME_CHARACTER.test(each) && !(withHyphens && each === '-'));
  return characters.slice(before + 1).join('');
}

function itemsOf(labels: Iterable<string>, kind: Kind, detail?: string): CompletionItem[] {
  return [...labels].map((label) => ({ label, kind, detail }));
}

function fileItems({ files, path }: View, written: string): CompletionItem[] {
  const folder = pathFrom(folderOf(path), written);
  const names = files.list(folder).filter((name) => !name.startsWith('.'));
  return names.map((label) => ({
    label,
    kind: files.status(entryOf(folder, label))?.kind === 'directory' ? Kind.Folder : Kind.File,
  }));
}

/** The parser says what could come next, so this never disagrees with the grammar. */
function statementItems(view: View, start: string): CompletionItem[] {
  const { continuations, tokens } = continuationsOf(start);
  return continuations.flatMap((continuation) => itemsFor(view, continuation, tokens));
}

function itemsFor(view: View, { role, word }: Continuation, tokens: readonly Token[]): CompletionItem[] {
  const { names, source } = view;
  if (word) {
    const entry = explain(word, role, tokens.at(0)?.text.toLowerCase());
    const kind = role === 'keyword' ? Kind.Keyword : role === 'function' ? Kind.Function : Kind.EnumMember;
    return [{ label: word, kind, detail: entry?.usage, documentation: entry?.meaning.replaceAll('`', '') }];
  }
  switch (role) {
    case 'library':
      return libraryNames(view.files, source.architecture).map((label) => ({
        label,
        kind: Kind.Module,
        documentation: libraryComment(view, label),
      }));
    case 'kernel':
      return KERNELS.map(({ name, summary }) => ({ label: name, kind: Kind.Module, detail: summary }));
    case 'option':
      return Object.entries(findKernel(tokens[1].text)?.options ?? {}).map(([label, detail]) => ({
        label,
        kind: Kind.EnumMember,
        detail,
      }));
    case 'signal':
      return signalItems(view);
    case 'thread':
      return itemsOf(names?.threads ?? [], Kind.Variable, 'thread');
    case 'event':
      return [...(names?.events ?? EVENTS.keys())].map((label) => ({
        label,
        kind: Kind.Event,
        detail: EVENTS.get(label)?.meaning.replaceAll('`', ''),
      }));
    case 'register':
      return itemsOf(
        registersOf(view).map(({ name }) => `$${name}`),
        Kind.Variable,
        'register',
      );
    case 'symbol':
      return [
        ...itemsOf(names?.inlinedFunctions() ?? [], Kind.Function, 'code'),
        ...symbolItems(view).filter(({ kind }) => kind === Kind.Function),
      ];
    case 'call':
      return itemsOf(names?.systemCalls() ?? [], Kind.Function, 'system call');
    case 'address':
      return symbolItems(view);
    case 'routine':
      return [...macroItems(view), ...symbolItems(view).filter(({ kind }) => kind === Kind.Function)];
    case 'value':
      return [
        ...itemsOf(names?.watches ?? [], Kind.Property, 'watch'),
        ...itemsOf(names?.environment.kernel.variables?.keys() ?? [], Kind.Property, 'kernel variable'),
        ...signalItems(view),
        ...symbolItems(view),
        ...constantItems(view),
      ];
    default:
      return [];
  }
}

function assemblyItems(view: View, line: AssemblyLine, start: string): CompletionItem[] {
  const { architecture } = view.source;
  // A stand-in for the word being typed shows what kind of word goes there.
  const text = `${line.startsInComment ? '/*' : ''}${start}x`;
  const place = scanAssembly(view.path, line.number, [text], architecture)[0].words.at(-1)?.kind;
  if (place === 'head' && architecture) {
    return [
      ...macroItems(view),
      ...itemsOf(descriptorFor(architecture).assembler.mnemonics(line.syntax), Kind.Keyword),
      ...itemsOf(
        directiveNames({ target: descriptorFor(architecture).assembler, files: view.files }),
        Kind.Operator,
        'directive',
      ),
    ];
  }
  if (place !== 'operand') return [];
  const dialect = architecture ? descriptorFor(architecture).assembler.dialect : undefined;
  const registers = registersOf(view).flatMap(({ name, group }) => (group === 'flag' || name === 'pc' ? [] : name));
  const locals = [...view.source.assembly.values()]
    .flatMap(({ unit, words }) => (unit === line.unit ? words : []))
    .flatMap(({ kind, text }) => (kind === 'label' && text.startsWith('.L') ? text : []));
  const labels = [...symbolItems(view), ...itemsOf(locals, Kind.Function, 'local label')];
  const registerItems = itemsOf(dialect?.registerOperands(registers, line.syntax) ?? [], Kind.Variable, 'register');
  if (!dialect?.beforeBranchTarget.test(start)) return [...labels, ...registerItems, ...constantItems(view)];
  // In Intel syntax a register can follow `jmp` or `call`.
  const mayBeIndirect = line.syntax === 'intel' && /\b(?:jmp|call)\s+$/i.test(start);
  return [...labels.filter(({ kind }) => kind === Kind.Function), ...(mayBeIndirect ? registerItems : [])];
}

function registersOf({ source: { architecture } }: View): ReturnType<typeof instructionSetOf>['registers'] {
  return architecture ? instructionSetOf(architecture).registers : [];
}

function signalItems({ names }: View): CompletionItem[] {
  return (names?.signals.all ?? []).map(({ name, number, meaning }) => ({
    label: name,
    kind: Kind.EnumMember,
    detail: `${number}: ${meaning}`,
  }));
}

function symbolItems({ names }: View): CompletionItem[] {
  return (names?.symbols() ?? []).map(({ name, kind }) => ({
    label: name,
    kind: kind === 'code' ? Kind.Function : Kind.Field,
    detail: kind,
  }));
}

function constantItems({ names }: View): CompletionItem[] {
  return [...(names?.constants ?? [])].map(([label, value]) => ({ label, kind: Kind.Constant, detail: String(value) }));
}

function macroItems({ names }: View): CompletionItem[] {
  return itemsOf(names?.macroNames() ?? [], Kind.Method, 'macro');
}
