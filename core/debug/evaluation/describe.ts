import type { MemoryOperand } from '../../architectures/descriptor';
import { describeAddress, findSymbol } from '../../image/modules';
import type { NameScope } from '../../inspect/expressions/name-scope';
import { MAX_TYPED_LENGTH, TypedExpression } from '../../inspect/expressions/typed-expression';
import type { Thread } from '../../kernels/kernel-host';
import type { Machine } from '../../machine/machine';
import { evaluate } from '../../scenario/evaluate';
import { type Address, hex, toAddress } from '../../support/architecture';
import { codeMapOf } from '../code-map';
import { formatInteger } from '../views/format';
import { labelled, memoryRow, pointeeOf, storedAt } from '../views/memory';
import { registerRow } from '../views/registers';
import type { Row } from '../views/row';
import { eventNames, signalRow, times } from '../views/signals';
import { kernelVariableRow, storageOf, watchRow, watchRows } from '../views/watches';
import { evaluateTyped, orElse, orRefuse } from './evaluate';
import { parseMemoryOperand } from './memory-operand';
import { Viewpoint } from './viewpoint';

/** Makes sense of whatever a user types or points at. Throws an `InputError` if it means nothing here. */
export function describe(view: Viewpoint, typed: string): Row {
  const text = typed.trim().replace(/^#/, '');
  return orRefuse(() => {
    if (text.length > MAX_TYPED_LENGTH) return expressionRow(view, text);
    return variableRow(view, text) ?? named(view, text) ?? operandRow(view, text) ?? expressionRow(view, text);
  });
}

/** As `describe`, with what else the value may mean. */
export function describeFully(view: Viewpoint, typed: string): Row {
  const row = describe(view, typed);
  const thread = view.machine.threads.find(({ name }) => name === typed.trim());
  if (thread && row.type === 'code') {
    const { value, children } = threadRow(view.machine, thread);
    return { ...row, value: `${row.value}; ${value}`, children };
  }
  if (row.datum || row.integer === undefined || row.value !== hex(row.integer)) return row;
  if (row.pointee !== undefined) {
    const { pointee } = row;
    return { ...row, value: labelled(view, pointee), children: memoryRow(view, row.name, pointee, 8).children };
  }
  const signed = BigInt.asIntN(row.type === 'u32' ? 32 : 64, row.integer);
  return signed >= 0n && signed < 10n ? row : { ...row, value: `${row.value} (${signed})` };
}

export function threadState(machine: Machine, thread: Thread): string {
  const activity = machine.activity(thread);
  if (activity === 'exited') return 'ended';
  if (activity === 'blocked') return `blocked in ${machine.kernel.view.waitingIn(thread)}`;
  return thread === machine.current ? 'running' : 'ready';
}

/** In an operand, a symbol stands for its address and never for its value. */
export function addressOfOperand(view: Viewpoint, operand: MemoryOperand): Address {
  const { constants } = view.machine.scenario;
  const address = operand.address.replace(/(?<![\w.$]|\(&)[a-z_.][\w.$]*/gi, (name) => {
    if (view.findRegister(name)) return `$${name}`;
    return constants.has(name) ? name : `&${name}`;
  });
  return toAddress(evaluateTyped(address, withoutC(view)));
}

/** An instruction knows symbols, and nothing of C's variables or pointer arithmetic. */
function withoutC(view: Viewpoint): NameScope {
  return {
    frame: view.frame,
    declared: () => undefined,
    constant: (name) => view.constant(name),
    knows: (name) => view.knows(name),
    bind: (expression) => view.bind(expression),
  };
}

/** What starts with a C variable comes first: `table[i]` is also Intel's syntax for a memory operand. */
function variableRow(view: Viewpoint, text: string): Row | undefined {
  const name = /^[\p{L}\p{N}_:]+/u.exec(text)?.[0];
  const isOperand = /\(\s*[%,]|^\w+\s+ptr\b|^[c-gs]s:(?!:)/i.test(text);
  return name && !isOperand && view.declared(name) ? expressionRow(view, text) : undefined;
}

function named(view: Viewpoint, text: string): Row | undefined {
  const { scenario, threads } = view.machine;
  const watch = scenario.watches.find(({ name }) => name === text);
  if (watch) return watchRow(view, watch);
  const symbol = symbolRow(view, text);
  if (symbol) return symbol;
  const kernelVariable = scenario.constants.has(text) ? undefined : kernelVariableRow(view, text);
  if (kernelVariable) return kernelVariable;

  const register = view.findRegister(text.replace(/^[$%]/, '').replace(/^(v\d+)\.\w+$/i, '$1'));
  if (register) return registerRow(view, register);
  // AT&T syntax writes `$` before an immediate.
  if (/^\$[\w-]/.test(text))
    return orElse<Row | undefined>(
      () => describe(view, text.slice(1)),
      () => undefined,
    );
  const signal = /^\d/.test(text) ? undefined : scenario.signalNames.parse(text);
  if (signal !== undefined && (scenario.constants.get(text) ?? BigInt(signal)) === BigInt(signal))
    return signalRow(view, signal);
  const thread = threads.find(({ name }) => name === text);
  if (thread) return threadRow(view.machine, thread);
  if (scenario.constants.has(text) || !eventNames(scenario).includes(text)) return undefined;
  return { name: text, type: 'event', value: `has happened ${times(view.count(text))}` };
}

/** Nothing for a variable that is one integer, which an expression shows as well. */
function symbolRow(view: Viewpoint, name: string): Row | undefined {
  const symbol = findSymbol(view.thread.process.modules, name)?.symbol;
  if (!symbol) return undefined;
  const address = toAddress(view.threadContext.addressOf(name));
  if (symbol.kind === 'code') {
    return {
      name,
      path: name,
      type: 'code',
      value: labelled(view, address),
      pointee: address,
      integer: BigInt(address),
    };
  }
  if ([1, 2, 4, 8].includes(symbol.size ?? 0)) return expressionRow(view, name);
  return { ...memoryRow(view, name, address, 8), ...(symbol.size && { size: symbol.size, set: undefined }) };
}

function operandRow(view: Viewpoint, text: string): Row | undefined {
  const { machine, thread } = view;
  const { pc } = thread.registers;
  const next = hex(pc + (codeMapOf(machine, thread.process).instructionAt(pc)?.length ?? 0));
  const operand = parseMemoryOperand(text, machine.scenario.architecture, next);
  return operand && memoryRow(view, text, addressOfOperand(view, operand), operand.size ?? 8);
}

function expressionRow(view: Viewpoint, text: string): Row {
  const typed = new TypedExpression(text);
  const expression = typed.asScenarioExpression(view);
  if (!expression) return typed.variable(view);
  const integer = evaluate(expression, view);
  const storage = storageOf(view, expression);
  return {
    name: text,
    path: text,
    integer,
    value: formatInteger(integer),
    pointee: pointeeOf(view, integer),
    ...(storage && storedAt(view, storage.address, storage.size)),
  };
}

function threadRow(machine: Machine, thread: Thread): Row {
  const place = describeAddress(thread.process.modules, machine.placeOf(thread).pc);
  const view = new Viewpoint(machine, thread);
  const readOnly = (row: Row): Row => ({ name: row.name, value: row.value });
  return {
    name: thread.name,
    type: 'thread',
    value: `thread ${thread.id}, ${threadState(machine, thread)}${thread.exited ? '' : ` at ${place}`}`,
    children: thread.exited
      ? undefined
      : () => [...watchRows(view).map(readOnly), ...machine.kernel.view.signals(thread)],
  };
}
