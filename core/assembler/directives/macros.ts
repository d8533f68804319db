import type { Span } from '../../support/diagnostic';
import type { Definition } from '../assembly';
import { ClashError } from '../problems';
import type { Input } from '../source/input';
import { expectFields, fieldError, NAME_PATTERN, quote, trimmedField } from '../source/operands';
import { nameSpan, operandSpan, spanOf, wholeSpan, type Site, type AssemblyStatement } from '../source/statement';
import { ArgumentReader, substitute, type Argument } from '../source/substitution';
import { AssemblyError } from '../target';
import type { Workspace } from '../workspace';
import type { Directives } from './directive';

interface Parameter {
  readonly name: string;
  readonly qualifier?: string;
  readonly fallback: Argument;
}

interface Macro extends Definition {
  readonly parameters: ReadonlyMap<string, Parameter>;
  readonly body: readonly AssemblyStatement[];
  readonly references: Span[];
}

const NAME = new RegExp(NAME_PATTERN, 'y');
const KEYWORD = new RegExp(`(${NAME_PATTERN}) *=(?!=) *`, 'y');
const REPEATS = ['.rept', '.rep', '.irp', '.irpc'];
const BLANK: Argument = { text: '' };

/** Macros and repeats. */
export class Macros {
  readonly definitions: Macro[] = [];
  private readonly byName = new Map<string, Macro>();
  private uses = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly input: Input,
  ) {}

  directives(): Directives {
    return {
      macro: (site) => this.define(site),
      purgem: (site) => {
        for (const field of expectFields(site, 'NAME[, …]')) {
          if (!this.byName.delete(field.text.toLowerCase())) throw fieldError(field, 'No macro has this name');
        }
      },
      'rept rep': (site) => this.repeat(site),
      irp: (site) => this.iterate(site, argumentList),
      irpc: (site) => this.iterate(site, characterList),
      endm: () => {
        throw new AssemblyError('This has no `.macro` before it');
      },
      endr: () => {
        throw new AssemblyError('This has no `.rept`, `.irp` or `.irpc` before it');
      },
    };
  }

  names(): string[] {
    return [...this.byName.values()].map(({ name }) => name);
  }

  /** Expands the statement if it names a macro. */
  expand(site: Site, lowerCaseName: string): boolean {
    const macro = this.byName.get(lowerCaseName);
    if (!macro) return false;
    macro.references.push(nameSpan(site));
    this.workspace.expandedText.spend(macro.parameters.size);
    const values = this.bindArguments(site, macro).set('@', { text: String(this.uses++) });
    const expansions = [{ macro: macro.name, span: wholeSpan(site), copy: site.copy }, ...site.expansions];
    this.input.push('macro', [substitute(macro.body, values, this.workspace.expandedText)], expansions);
    return true;
  }

  private define(site: Site): void {
    const { body, end } = this.input.takeBody(['.macro'], '.endm');
    const reader = new ArgumentReader(site, this.workspace.dialect.wordCharacters);
    const name = reader.take(NAME);
    if (!name) throw new AssemblyError('A macro needs a name: write `.macro NAME PARAMETER, …`');
    const earlier = this.byName.get(name.text.toLowerCase());
    if (earlier) throw new ClashError(name.text, earlier.span, name.from, name.to);
    reader.skipSeparator();
    const macro: Macro = {
      name: name.text,
      kind: 'macro',
      span: operandSpan(site, name.from, name.to),
      extent: { ...wholeSpan(site), end: spanOf(end, 0, end.text.length, true).end },
      references: [],
      parameters: readParameters(reader),
      body,
    };
    this.byName.set(name.text.toLowerCase(), macro);
    this.definitions.push(macro);
  }

  private bindArguments(site: Site, { name, parameters }: Macro): Map<string, Argument> {
    const reader = new ArgumentReader(site, this.workspace.dialect.wordCharacters);
    const values = new Map<string, Argument>();
    const inOrder = parameters.values();
    let named = false;
    while (!reader.done) {
      const from = reader.at;
      const keyword = reader.take(KEYWORD)?.groups[0];
      if (named && !keyword) throw new AssemblyError('After a named argument, the rest must be named too', from);
      named = keyword !== undefined;
      const parameter = keyword ? parameters.get(keyword) : inOrder.next().value;
      if (!parameter && keyword) {
        const similar = this.workspace.problems.similar(keyword, () => parameters.keys());
        const message = `${quote(name)} has no parameter ${quote(keyword)}`;
        throw new AssemblyError(message, from, from + keyword.length, similar);
      }
      if (!parameter) {
        const rule = parameters.size > 0 ? '. Commas and spaces separate arguments, so quote one that holds them' : '';
        throw new AssemblyError(`Too many arguments: ${quote(name)} takes ${parameters.size || 'none'}${rule}`, from);
      }
      values.set(parameter.name, parameter.qualifier === 'vararg' && !keyword ? reader.rest() : reader.next());
    }
    for (const { name: parameter, qualifier, fallback } of parameters.values()) {
      if (values.get(parameter)?.text) continue;
      if (qualifier === 'req') throw new AssemblyError(`${quote(name)} needs a value for ${quote(parameter)}`);
      values.set(parameter, fallback);
    }
    return values;
  }

  private repeat(site: Site): void {
    const { body } = this.input.takeBody(REPEATS, '.endr');
    const [field] = expectFields(site, 'COUNT');
    const count = Number(this.workspace.constant(site, field));
    if (count < 0) throw fieldError(field, 'The count is negative');
    this.workspace.statements.foresee(count * Math.max(1, body.length));
    this.workspace.expandedText.spend(count * body.reduce((sum, { text }) => sum + text.length, 0));
    this.input.push('repeat', new Array<readonly AssemblyStatement[]>(count).fill(body));
  }

  private iterate(site: Site, list: (reader: ArgumentReader) => Argument[]): void {
    const { body } = this.input.takeBody(REPEATS, '.endr');
    const reader = new ArgumentReader(site, this.workspace.dialect.wordCharacters);
    const name = reader.take(NAME);
    if (!name) throw fieldError(trimmedField(site.operands), `Write \`${site.name} NAME, VALUES\``);
    reader.skipSeparator();
    const values = reader.done ? [BLANK] : list(reader);
    this.workspace.statements.foresee(values.length * Math.max(1, body.length));
    const { expandedText } = this.workspace;
    const rounds = values.map((value) => substitute(body, new Map([[name.text, value]]), expandedText));
    this.input.push('repeat', rounds);
  }
}

function readParameters(reader: ArgumentReader): Map<string, Parameter> {
  const parameters = new Map<string, Parameter>();
  while (!reader.done) {
    const name = reader.take(NAME);
    if (!name) throw new AssemblyError('Expected the name of a parameter', reader.at);
    if (parameters.has(name.text)) throw fieldError(name, 'Two parameters have this name');
    const qualified = reader.take(/ *: *(\w*)/y);
    const qualifier = qualified?.groups[0];
    if (qualified && qualifier !== 'req' && qualifier !== 'vararg') {
      throw fieldError(qualified, 'Expected `:req` or `:vararg`');
    }
    const fallback = reader.take(/ *= */y) ? reader.next() : BLANK;
    if (fallback === BLANK) reader.skipSeparator();
    if (qualifier === 'vararg' && !reader.done) throw fieldError(name, 'A `:vararg` parameter must be the last');
    parameters.set(name.text, { name: name.text, qualifier, fallback });
  }
  return parameters;
}

function argumentList(reader: ArgumentReader): Argument[] {
  const values: Argument[] = [];
  while (!reader.done) values.push(reader.next());
  return values;
}

function characterList(reader: ArgumentReader): Argument[] {
  const { text } = reader.rest();
  const characters = /^".*"$/.test(text) ? text.slice(1, -1) : text.replaceAll(' ', '');
  return [...characters].map((character) => ({ text: character }));
}
