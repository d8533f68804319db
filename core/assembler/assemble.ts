import { createSymbolTable } from '../image/symbol-table';
import { type Diagnostic, inReadingOrder } from '../support/diagnostic';
import type { Assembly, AssemblyRequest, SourceUnit } from './assembly';
import { layOut } from './layout';
import { LimitError } from './limits';
import { AssemblyLines, type PlacedCode } from './line-table';
import { listDefinitions, listInstructions, placeCode, resolveSymbols, writeImage } from './link';
import { macroUses } from './problems';
import { StatementReader } from './reader';
import { wholeSpan } from './source/statement';
import { Workspace } from './workspace';

type Linked = ReturnType<typeof writeImage> & ReturnType<typeof resolveSymbols> & { readonly code: PlacedCode[] };

/** Every directive, with its dot, for completion. */
export function directiveNames(request: Pick<AssemblyRequest, 'target' | 'files'>): string[] {
  const empty = { ...request, otherTargets: [], units: [], constants: new Map<string, bigint>() };
  return new StatementReader(new Workspace(empty, new Set())).directiveNames();
}

/** Assembles and links. It never throws for what the source holds. */
export function assemble(request: AssemblyRequest): Assembly {
  return assembleWithout(request, new Set());
}

function assembleWithout(request: AssemblyRequest, notPredefined: ReadonlySet<string>): Assembly {
  const { target, units } = request;
  const workspace = new Workspace(request, notPredefined);
  const reader = new StatementReader(workspace);
  let linked: Linked = { segments: [], symbols: [], constants: new Map(), code: [] };
  let unit = units[0];
  let refused = false;
  try {
    for (unit of units) reader.read(unit);
    // A forward reference was taken for a predefined constant, so the source must be read again.
    if (workspace.definedAfterUse.size > 0 && notPredefined.size === 0) {
      return assembleWithout(request, workspace.definedAfterUse);
    }
    const layout = layOut(workspace);
    linked = { ...writeImage(workspace, layout), ...resolveSymbols(workspace), code: placeCode(workspace) };
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    refused = true;
    workspace.problems.all.push(refusal(workspace, unit, error));
  }
  const { segments, symbols, constants, threadLocals, code } = linked;
  let instructions: Assembly['instructions'] | undefined;
  let definitions: Assembly['definitions'] | undefined;
  return {
    image: {
      path: units.at(-1)?.file ?? '',
      architecture: target.instructionSet.architecture,
      segments,
      symbols: createSymbolTable(symbols, () => segments),
      lines: new AssemblyLines(code),
      unwind: reader.callFrames.table(),
    },
    diagnostics: inReadingOrder(workspace.problems.all),
    refused,
    constants,
    threadLocals,
    includes: [...workspace.includes],
    get definitions() {
      return (definitions ??= listDefinitions(workspace, reader.macros.definitions));
    },
    get instructions() {
      return (instructions ??= listInstructions(code, segments));
    },
  };
}

function refusal({ site }: Workspace, unit: SourceUnit, { message }: LimitError): Diagnostic {
  if (site) return { severity: 'error', message, span: wholeSpan(site), related: macroUses(site) };
  const start = { line: unit.firstLine, column: 1 };
  return { severity: 'error', message, span: { file: unit.file, start, end: start } };
}
