import type { AssembledInstruction } from '../../assembler/assembly';
import { addressOfOperand, describe } from '../evaluation/describe';
import { orElse } from '../evaluation/evaluate';
import { memoryOperandsIn } from '../evaluation/memory-operand';
import type { Viewpoint } from '../evaluation/viewpoint';
import { registerRow } from './registers';
import type { Row } from './row';
import { extentsOf, watchRow } from './watches';

const MOST_ON_A_LINE = 6;
const WORD = /(?<![\w.$])[a-z_]\w*/gi;

/**
 * For each line of the frame's source in a range, the values that it touches: registers and watches in assembly, and
 * in C the variables that `sourceLines` name.
 */
export function inlineValues(
  view: Viewpoint,
  first: number,
  last: number,
  sourceLines: () => readonly string[],
): Map<number, Row[]> {
  const { code } = view.machine.scenario;
  const { source } = view.frame;
  const lines = new Map<number, Row[]>();
  const add = (line: number, rows: readonly Row[]): void => {
    const all = new Map([...(lines.get(line) ?? []), ...rows].map((row) => [row.name, row]));
    if (all.size > 0) lines.set(line, [...all.values()].slice(0, MOST_ON_A_LINE));
  };
  if (!source) return lines;

  if (code.kind === 'assembly') {
    const watches = watchesByAddress(view);
    for (const instruction of code.assembly.instructions) {
      for (const { file, start } of [instruction.span, ...instruction.expansions.map(({ span }) => span)]) {
        if (file !== source.file || start.line < first || start.line > last) continue;
        add(start.line, [...touchedWatches(view, instruction, watches), ...namedRegisters(view, instruction)]);
      }
    }
  } else {
    // A comment, or a line under a dead #ifdef, touches nothing.
    const hasCode = (line: number): boolean =>
      line === source.line || view.frame.module?.image.lines.find(source.file, line)?.line === line;
    sourceLines()
      .slice(first - 1, last)
      .forEach((text, index) => hasCode(first + index) && add(first + index, namedVariables(view, text)));
  }
  return lines;
}

type WatchFinder = (address: number) => Row[];

function watchesByAddress(view: Viewpoint): WatchFinder {
  const watches = view.machine.scenario.watches.map((watch) => ({
    row: watchRow(view, watch),
    extents: orElse(
      () => extentsOf(view, watch),
      () => [],
    ),
  }));
  return (address) =>
    watches
      .filter(({ extents }) =>
        extents.some((extent) => address >= extent.address && address < extent.address + extent.size),
      )
      .map(({ row }) => row);
}

function touchedWatches(view: Viewpoint, { text }: AssembledInstruction, find: WatchFinder): Row[] {
  return memoryOperandsIn(text, view.machine.scenario.architecture).flatMap((operand) =>
    orElse(
      () => find(addressOfOperand(view, operand)),
      () => [],
    ),
  );
}

function namedRegisters(view: Viewpoint, { text }: AssembledInstruction): Row[] {
  const words = text.match(WORD)?.slice(1) ?? [];
  return words.flatMap((word) => {
    const register = view.findRegister(word);
    const isWorthShowing = register && register.group !== 'flag' && !/^([wx]zr|rip)$/.test(register.name);
    const row = isWorthShowing && registerRow(view, register);
    return row && row.integer !== undefined ? [row] : [];
  });
}

function namedVariables(view: Viewpoint, line: string): Row[] {
  const code = line.slice(0, 1000).replace(/"[^"]*"|\/\/.*|\/\*.*|->\s*\w+/g, ' ');
  const isWatch = (word: string): boolean => view.machine.scenario.watches.some(({ name }) => name === word);
  return (code.match(WORD) ?? []).flatMap((word) =>
    orElse(
      () => (isWatch(word) || view.declared(word)?.kind === 'variable' ? [describe(view, word)] : []),
      (): Row | Row[] => [],
    ),
  );
}
