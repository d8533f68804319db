import { instructionSetOf } from '../../architectures';
import type { ImageSymbol } from '../../image/image';
import type { Span } from '../../support/diagnostic';
import { type Expression, operandsOf } from '../expression';
import type { ScenarioNames } from '../names';
import type { DiagnosticReporter } from '../reporter';
import type { Word } from '../syntax/tree';
import { listOf } from '../wording';
import { reportAmbiguousSymbol, reportUnknownSymbol } from './locations';
import { checkSignal } from './signals';

const VARIABLE_SIZES = [1, 2, 4, 8];

/** Checks every name in it. `insideWatch` is the watch that the expression defines, if any. */
export function checkExpression(
  expression: Expression,
  names: ScenarioNames,
  reporter: DiagnosticReporter,
  insideWatch?: string,
): Expression {
  if (reporter.isFull) return expression;
  const { span, text } = expression;
  switch (expression.kind) {
    case 'register':
      checkRegister(expression.name, span, names, reporter);
      break;
    case 'name':
      checkValue(expression, names, reporter, insideWatch);
      break;
    case 'address-of': {
      const { name } = expression;
      const nameSpan = partOf(span, text.length - name.length, name);
      const candidates = (): string[] => names.symbolSpellings();
      if (names.findSymbol(name)) reportAmbiguousSymbol(name, nameSpan, names, reporter);
      else reportUnknownSymbol(name, nameSpan, names, reporter, candidates);
      break;
    }
    case 'count': {
      const { event, signal } = expression;
      checkEvent({ text: event, span: partOf(span, text.indexOf(event, text.indexOf('(')), event) }, names, reporter);
      if (signal && !checkSignalOperand(signal, names, reporter, insideWatch)) return expression;
      break;
    }
    case 'query':
      if (expression.query === 'writable') break;
      if (!checkSignalOperand(expression.argument, names, reporter, insideWatch)) return expression;
      break;
  }
  for (const operand of operandsOf(expression)) checkExpression(operand, names, reporter, insideWatch);
  return expression;
}

/** An event that can never be recorded would make `count(…) == 0` hold for nothing. */
export function checkEvent({ text, span }: Word, names: ScenarioNames, reporter: DiagnosticReporter): void {
  if (text === 'deferred_fault' && !names.watches.has('fault_page')) {
    reporter.error(
      span,
      '`deferred_fault` cannot happen, since there is no `fault_page` watch. Other faults are `fault`',
    );
  } else if (!names.events.has(text) && !reporter.isFull) {
    const message = `There is no event \`${text}\`. Declare it with \`event ${text} at LOCATION\`, or use ${listOf([...names.events], 'or')}`;
    reporter.unknown(span, text, message, () => names.events);
  }
}

function partOf(span: Span, offset: number, text: string): Span {
  const { line, column } = span.start;
  return {
    file: span.file,
    start: { line, column: column + offset },
    end: { line, column: column + offset + text.length },
  };
}

function registerNames(names: ScenarioNames): string[] {
  const { architecture } = names.environment;
  return architecture ? instructionSetOf(architecture).registers.map((register) => register.name) : [];
}

function checkRegister(name: string, span: Span, names: ScenarioNames, reporter: DiagnosticReporter): void {
  const known = registerNames(names);
  if (known.includes(name)) return;
  const message = `${names.environment.architecture} has no register \`$${name}\``;
  reporter.unknown(span, `$${name}`, message, () => known.map((each) => `$${each}`));
}

function checkValue(
  { text: name, span }: Word,
  names: ScenarioNames,
  reporter: DiagnosticReporter,
  insideWatch?: string,
): void {
  const meaning = names.meaningOf(name, insideWatch);
  if (meaning?.kind === 'symbol') {
    if (!reportAmbiguousSymbol(name, span, names, reporter)) checkVariable(meaning.symbol, name, span, reporter);
  } else if (!meaning && registerNames(names).includes(name.toLowerCase())) {
    reporter.error(span, `A register takes a dollar sign: \`$${name}\``, { suggestions: [`$${name}`] });
  } else if (!meaning && name === insideWatch) {
    reporter.error(span, `Inside its own watch, \`${name}\` means the symbol of that name, and there is none`);
  } else if (!meaning) {
    const candidates = (): string[] => [
      ...names.watches,
      ...(names.environment.kernel.variables?.keys() ?? []),
      ...names.constants.keys(),
      ...names.symbolSpellings(),
    ];
    reportUnknownSymbol(name, span, names, reporter, candidates);
  }
}

function checkVariable({ kind, size }: ImageSymbol, name: string, span: Span, reporter: DiagnosticReporter): void {
  if (kind === 'code' || VARIABLE_SIZES.includes(size ?? 0)) return;
  const problem = size
    ? `\`${name}\` has ${size} bytes, which is no integer's size`
    : `The size of \`${name}\` is not known`;
  reporter.error(span, `${problem}. Write \`u64[&${name}]\` for its value, or \`&${name}\` for its address`, {
    suggestions: [`u64[&${name}]`, `u32[&${name}]`, `&${name}`],
  });
}

/** A fixed signal must be one of the kernel's, or the query would always give 0. Says whether to go on checking it. */
function checkSignalOperand(
  operand: Expression,
  names: ScenarioNames,
  reporter: DiagnosticReporter,
  insideWatch?: string,
): boolean {
  const value = fixedValue(operand, names, insideWatch);
  if (value !== undefined) return checkSignal({ text: String(value), span: operand.span }, names, reporter) !== 0;
  if (operand.kind === 'name' && names.signals.parse(operand.name) !== undefined) {
    const meaning = names.meaningOf(operand.name, insideWatch)?.kind;
    const signal = operand.name.toUpperCase();
    reporter.error(operand.span, `Here \`${operand.name}\` is the ${meaning} of that name, and not the signal`, {
      suggestions: signal === operand.name ? [] : [signal],
    });
    return false;
  }
  const isUnknown =
    operand.kind === 'name' && /^sig/i.test(operand.name) && !names.meaningOf(operand.name, insideWatch);
  return !isUnknown || checkSignal(operand, names, reporter) !== 0;
}

/** The value of a number, a constant, or a sum of them such as `SIGRTMIN + 1`. */
function fixedValue(expression: Expression, names: ScenarioNames, insideWatch?: string): bigint | undefined {
  if (expression.kind === 'number') return expression.value;
  if (expression.kind === 'name') {
    const meaning = names.meaningOf(expression.name, insideWatch);
    return meaning && 'value' in meaning ? meaning.value : undefined;
  }
  if (expression.kind !== 'binary' || (expression.operator !== '+' && expression.operator !== '-')) return undefined;
  const [left, right] = operandsOf(expression).map((operand) => fixedValue(operand, names, insideWatch));
  if (left === undefined || right === undefined) return undefined;
  return expression.operator === '+' ? left + right : left - right;
}
