import { InputError } from '../../support/diagnostic';
import { folderOf, pathFrom } from '../../support/paths';
import { SourceReader } from '../../support/text';
import type { Input } from '../source/input';
import { expectFields, fieldError, stringText, type OperandField } from '../source/operands';
import { Scanner } from '../source/scanner';
import { writtenStatement, type Site, type AssemblyStatement } from '../source/statement';
import { AssemblyError } from '../target';
import type { Workspace } from '../workspace';
import { bare, refuse, type Directives } from './directive';

/** They name the source or the processor, or shape a listing or an object file, and change no byte. */
const WITHOUT_EFFECT =
  'file ident arch arch_extension cpu variant_pcs addrsig addrsig_sym loc_mark_labels version gnu_attribute ' +
  'title sbttl psize print func';

/** Files, messages and modes. */
export function controlDirectives(workspace: Workspace, input: Input): Directives {
  const { request, problems, output, dialect } = workspace;
  const { reader = new SourceReader(request.files) } = request;
  const sources = new Map<string, AssemblyStatement[]>();
  const binaries = new Map<string, Uint8Array>();

  const load = <Content>(
    site: Site,
    field: OperandField,
    cache: Map<string, Content>,
    read: (path: string) => Content,
  ): Content => {
    const path = pathFrom(folderOf(writtenStatement(site.statement).file), stringText(field));
    workspace.includes.add(path);
    try {
      const content = cache.get(path) ?? read(path);
      cache.set(path, content);
      return content;
    } catch (error) {
      throw error instanceof InputError ? fieldError(field, error.message) : error;
    }
  };

  const scan = (file: string): AssemblyStatement[] =>
    new Scanner({ file, firstLine: 1, text: reader.read(file) }, workspace).scan();

  const message = (site: Site): string => {
    const [text] = expectFields(site, '["MESSAGE"]');
    return text ? stringText(text) : `\`${site.name}\` was reached`;
  };

  return {
    ...dialect.otherDirectives(workspace),
    [WITHOUT_EFFECT]: () => undefined,
    'list nolist eject noaltmacro endfunc': bare(() => undefined),
    altmacro: refuse('The alternate macro syntax is not supported: use `\\name` and `\\@`'),
    include: (site) => {
      const statements = load(site, expectFields(site, '"FILE"')[0], sources, scan);
      if (input.frames.length > 1)
        workspace.expandedText.spend(statements.reduce((sum, { text }) => sum + text.length, 0));
      input.push('file', [statements]);
    },
    incbin: (site) => {
      const [file, ...range] = expectFields(site, '"FILE"[, SKIP[, COUNT]]');
      const whole = load(site, file, binaries, (path) => request.files.read(path));
      const [skip = 0, count = 0] = range.map((field) => Number(workspace.constant(site, field)));
      if (skip < 0 || count < 0 || skip + count > whole.length) {
        throw new AssemblyError(`The file has only ${whole.length} bytes`, range[0].from);
      }
      const size = range.length === 2 ? count : whole.length - skip;
      output.note({ site, place: output.emit(site, size, whole.subarray(skip, skip + size)), size, kind: 'data' });
    },
    'error err abort': (site) => {
      throw new AssemblyError(message(site));
    },
    warning: (site) => problems.warn(site, message(site)),
  };
}
