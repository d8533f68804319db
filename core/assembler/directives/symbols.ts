import { expectFields, fieldError, quote, symbolName, type OperandField } from '../source/operands';
import { operandSpan, type Site } from '../source/statement';
import { isDefined, type AssemblySymbol, type AssemblyExpression } from '../symbols';
import { AssemblyError } from '../target';
import { placeExpression, type Workspace } from '../workspace';
import type { Directive, Directives } from './directive';
import { checkedAlignment, moveTo } from './space';

const MAX_REGISTER_ALIASES = 1000;

export function aliasRegister(workspace: Workspace, name: string, register: string): void {
  const aliases = new Map(workspace.registerAliases);
  if (aliases.size >= MAX_REGISTER_ALIASES) {
    throw new AssemblyError(`More than ${MAX_REGISTER_ALIASES} names stand for registers`);
  }
  // `.req` also defines the name in each letter case.
  const names = workspace.dialect.assignableRegisters ? [name] : [name, name.toLowerCase(), name.toUpperCase()];
  for (const each of names) aliases.set(each, aliases.get(register) ?? register.toLowerCase().replace('%', ''));
  workspace.registerAliases = aliases;
}

function forgetAliases(workspace: Workspace, names: readonly string[]): void {
  if (!names.some((name) => workspace.registerAliases.has(name))) return;
  workspace.registerAliases = new Map([...workspace.registerAliases].filter(([name]) => !names.includes(name)));
}

/** `.set` and its kin, and `NAME = VALUE`. */
export function assign(
  workspace: Workspace,
  site: Site,
  target: OperandField,
  source: OperandField,
  kind: 'set' | 'equiv' | 'eqv',
): void {
  const name = symbolName(target);
  if (name === '.') return moveTo(workspace, site, source);
  const register = workspace.dialect.assignableRegisters?.[site.syntax];
  if (register) {
    if (register.test(source.text) || workspace.registerAliases.has(source.text)) {
      return aliasRegister(workspace, name, source.text);
    }
    forgetAliases(workspace, [name]);
  }
  const parsed = workspace.parse(site, source.from, source.to);
  const value = workspace.evaluator.evaluate(parsed);
  const expression: AssemblyExpression = value ? { kind: 'value', value, from: source.from, to: source.to } : parsed;
  const span = operandSpan(site, target.from, target.to);
  const symbol = workspace.define(name, { kind: kind === 'set' ? 'set' : 'equiv', site, span, expression }, target);
  if (kind === 'eqv') symbol.formula = source.text;
}

export function symbolDirectives(workspace: Workspace): Directives {
  const { symbols, output } = workspace;

  const mention = (site: Site, field: OperandField): AssemblySymbol => {
    const symbol = symbols.get(symbolName(field), site.unit);
    symbol.references.push({ site, from: field.from, to: field.to });
    return symbol;
  };

  const assignment =
    (kind: 'set' | 'equiv' | 'eqv'): Directive =>
    (site) => {
      const [name, value] = expectFields(site, 'NAME, VALUE');
      assign(workspace, site, name, value, kind);
    };

  const mark =
    (change: (symbol: AssemblySymbol) => void): Directive =>
    (site) => {
      for (const field of expectFields(site, 'NAME[, …]')) change(mention(site, field));
    };

  const common: Directive = (site) => {
    const [nameField, sizeField, alignmentField] = expectFields(site, 'NAME, SIZE[, ALIGNMENT]');
    const name = symbolName(nameField);
    const size = Number(workspace.constant(site, sizeField));
    if (size < 0) throw fieldError(sizeField, 'The size is negative');
    const natural = Math.min(site.name.toLowerCase() === '.lcomm' ? 8 : 16, 2 ** Math.floor(Math.log2(size || 1)));
    const alignment = alignmentField
      ? checkedAlignment(alignmentField, Number(workspace.constant(site, alignmentField)))
      : natural;
    const earlier = symbols.find(name, site.unit);
    if (earlier?.bindings[0]?.definition?.kind === 'common' && earlier.visibility && !earlier.hidden && earlier.size) {
      if (size <= (workspace.evaluator.number(earlier.size.expression) ?? 0n)) return;
      throw fieldError(sizeField, `${quote(name)} was first declared smaller`);
    }
    const place = output.within({ section: output.section('.bss'), subsection: 1 }, () => {
      output.align(site, alignment);
      return output.emit(site, size);
    });
    const span = operandSpan(site, nameField.from, nameField.to);
    const symbol = workspace.define(
      name,
      { kind: 'common', site, span, expression: placeExpression(place) },
      nameField,
    );
    symbol.size = { site, expression: { kind: 'value', value: { offset: BigInt(size) }, from: 0, to: 0 } };
    if (site.name.toLowerCase() === '.comm' && !symbol.hidden) symbol.visibility = 'global';
  };

  return {
    'set equ': assignment('set'),
    equiv: assignment('equiv'),
    eqv: assignment('eqv'),
    'globl global': mark((symbol) => (symbol.visibility ??= 'global')),
    weak: mark((symbol) => (symbol.visibility = 'weak')),
    'local hidden protected internal': mark((symbol) => (symbol.hidden = true)),
    extern: mark(() => undefined),
    'comm lcomm': common,
    type: (site) => {
      const [, name, type] = /^("[^"]+"|[^ ,]+)[ ,]+[@%#"]?(?:STT_)?(\w+)"?$/.exec(site.operands) ?? [];
      if (!name) throw new AssemblyError('Write `.type NAME, %function` or `.type NAME, %object`');
      const symbol = mention(site, { text: name, from: 0, to: name.length });
      if (/^func(?:tion)?$/i.test(type)) symbol.type = 'function';
      else if (/^(?:(?:tls_|gnu_unique_)?object|tls|common)$/i.test(type)) symbol.type = 'object';
      else if (!/^notype$/i.test(type))
        throw new AssemblyError(`The type ${quote(type)} is not supported`, name.length);
    },
    size: (site) => {
      const [name, size] = expectFields(site, 'NAME, SIZE');
      mention(site, name).size = { site, expression: workspace.parse(site, size.from, size.to) };
    },
    unreq: (site) => {
      const [field] = expectFields(site, 'NAME');
      if (!workspace.registerAliases.has(field.text)) throw fieldError(field, 'No `.req` gave a register this name');
      forgetAliases(workspace, [field.text, field.text.toLowerCase(), field.text.toUpperCase()]);
    },
    // Lines come from the assembly source, but a compiler's debug information refers to its view labels.
    loc: (site) => {
      const name = / view +(\.L\w+)/.exec(site.operands)?.[1];
      if (!name || isDefined(symbols.find(name, site.unit))) return;
      const expression = { kind: 'value', value: { offset: 0n }, from: 0, to: 0 } as const;
      workspace.define(name, { kind: 'equiv', site, span: operandSpan(site, 0, site.operands.length), expression });
    },
  };
}
