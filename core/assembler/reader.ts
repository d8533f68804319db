import type { SourceUnit } from './assembly';
import { CallFrames } from './directives/call-frames';
import { Conditionals } from './directives/conditionals';
import { controlDirectives } from './directives/control';
import { dataDirectives } from './directives/data';
import type { Directive, Directives } from './directives/directive';
import { Macros } from './directives/macros';
import { sectionDirectives } from './directives/sections';
import { spaceDirectives } from './directives/space';
import { aliasRegister, assign, symbolDirectives } from './directives/symbols';
import { alignForInstruction, Instructions } from './instructions';
import { dialectAdvice } from './source/advice';
import { Input } from './source/input';
import { NAME_PATTERN, quote, trimmedField, unquoted } from './source/operands';
import { Scanner } from './source/scanner';
import { type AssemblyStatement, nameSpan, type Site } from './source/statement';
import { isNumeric } from './symbols';
import { AssemblyError } from './target';
import { placeExpression, type Workspace } from './workspace';

/** A statement's first word, and the colon or equals signs that may follow it. */
const HEAD = new RegExp(` *(${NAME_PATTERN}|\\d+(?= *:)|"[^"]+"|[^ ]+) *(:|==?)? *`, 'y');
const LABEL = new RegExp(`^(?:${NAME_PATTERN}|\\d+|"[^"]+")$`);

/** Takes the source's statements one by one, and hands each to the part that knows it. */
export class StatementReader {
  readonly macros: Macros;
  readonly callFrames: CallFrames;
  private readonly input: Input;
  private readonly conditionals: Conditionals;
  private readonly instructions: Instructions;
  private readonly conditionalDirectives: ReadonlyMap<string, Directive>;
  private readonly directives: ReadonlyMap<string, Directive>;
  private sequence = 0;
  private unit = 0;

  constructor(private readonly workspace: Workspace) {
    this.input = new Input(workspace.statements);
    this.macros = new Macros(workspace, this.input);
    this.callFrames = new CallFrames(workspace);
    this.conditionals = new Conditionals(workspace, this.input);
    this.instructions = new Instructions(workspace, () => this.macros.names());
    this.conditionalDirectives = byName(this.conditionals.directives());
    this.directives = byName({
      ...this.conditionals.directives(),
      ...this.macros.directives(),
      ...this.callFrames.directives(),
      ...controlDirectives(workspace, this.input),
      ...dataDirectives(workspace),
      ...sectionDirectives(workspace),
      ...spaceDirectives(workspace),
      ...symbolDirectives(workspace),
      exitm: () => this.exitMacro(),
      end: () => this.leave(0),
    });
  }

  directiveNames(): string[] {
    return [...this.directives.keys()];
  }

  read(unit: SourceUnit): void {
    const { workspace, input } = this;
    const { output } = workspace;
    output.current = { section: output.section('.text'), subsection: 0 };
    output.previous = undefined;
    output.stack.length = 0;
    workspace.syntax = 'att';
    if (workspace.site) alignForInstruction(workspace, workspace.site);
    workspace.site = undefined;
    input.push('file', [new Scanner(unit, workspace).scan()]);
    while (input.frames.length > 0) {
      const statement = input.next();
      if (statement) this.readStatement(statement);
      else this.endFrame();
    }
    this.callFrames.endUnit();
    workspace.pools.flushAll();
    this.unit++;
  }

  private endFrame(): void {
    const { frames } = this.input;
    if (frames.pop()?.kind !== 'macro' && frames.length > 0) return;
    for (const site of this.conditionals.closeBeyond(frames.length)) {
      this.workspace.problems.report(site, new AssemblyError('This has no `.endif`'));
    }
  }

  private exitMacro(): void {
    if (!this.input.frames.some(({ kind }) => kind !== 'file')) throw new AssemblyError('This is not inside a macro');
    this.leave(this.input.frames.findLastIndex(({ kind }) => kind !== 'file'));
  }

  private leave(depth: number): void {
    this.input.frames.length = depth;
    this.conditionals.closeBeyond(depth);
  }

  private readStatement(statement: AssemblyStatement): void {
    const { text } = statement;
    const { expansions, copy } = this.input.top;
    const { workspace, unit } = this;
    for (let at = 0; at < text.length;) {
      HEAD.lastIndex = at;
      const match = HEAD.exec(text);
      if (!match) return;
      const [, name, mark] = match;
      const nameAt = text.indexOf(name, at);
      at = HEAD.lastIndex;
      const isLabel = mark === ':';
      // An assignment's operands take in its name, as those of `.set` do.
      const operandsAt = mark && !isLabel ? nameAt : at;
      const operands = isLabel ? '' : text.slice(operandsAt);
      const { syntax } = workspace;
      const sequence = this.sequence++;
      const site = { statement, name, nameAt, operands, operandsAt, sequence, unit, syntax, expansions, copy };
      workspace.site = site;
      try {
        if (this.conditionals.skipping) this.skip(site, mark);
        else if (isLabel) this.defineLabel(site);
        else if (mark) {
          const source = trimmedField(operands, at - nameAt);
          assign(workspace, site, trimmedField(operands, 0, name.length), source, mark === '=' ? 'set' : 'eqv');
        } else this.perform(site);
      } catch (error) {
        const known = mark !== undefined || name.startsWith('.');
        workspace.problems.report(site, error, dialectAdvice(site, workspace.request, known));
      }
      if (!isLabel) return;
      if (at < text.length) workspace.statements.spend(1);
    }
  }

  private skip(site: Site, mark: string | undefined): void {
    if (!mark) this.conditionalDirectives.get(site.name.toLowerCase())?.(site);
  }

  private defineLabel(site: Site): void {
    const { workspace } = this;
    if (!LABEL.test(site.name)) throw new AssemblyError(`${quote(site.name)} cannot be the name of a label`);
    const name = isNumeric(site.name) ? site.name.replace(/^0+(?=\d)/, '') : unquoted(site.name);
    const expression = placeExpression(workspace.output.here());
    workspace.output.noteLabel(workspace.define(name, { kind: 'label', site, span: nameSpan(site), expression }));
  }

  private perform(site: Site): void {
    const name = site.name.toLowerCase();
    const directive = name[0] === '.' ? this.directives.get(name) : undefined;
    if (directive) return directive(site);
    if (this.macros.expand(site, name)) return;
    if (name[0] === '.') {
      const similar = this.workspace.problems.similar(name, () => [...this.directives.keys(), ...this.macros.names()]);
      throw new AssemblyError(`Unknown directive ${quote(site.name)}`, undefined, undefined, similar);
    }
    const register = !this.workspace.dialect.assignableRegisters && /^\.req +(\w+)$/i.exec(site.operands)?.[1];
    if (register) aliasRegister(this.workspace, site.name, register);
    else this.instructions.add(site, name);
  }
}

function byName(directives: Directives): Map<string, Directive> {
  return new Map(
    Object.entries(directives).flatMap(([names, directive]) =>
      names.split(' ').map((name) => [`.${name}`, directive] as const),
    ),
  );
}
