import type { AssembledInstruction, Assembly } from '../../assembler/assembly';
import type { Image } from '../../image/image';
import type { LiftedCode } from '../../static-analysis/lifted-code';
import type { Address } from '../../support/architecture';
import type { Diagnostic, Span } from '../../support/diagnostic';
import { instructionOver } from '../addresses';
import type { Location, Scenario } from '../scenario';
import type { FlowAnalysis } from './flow';

/** What the rules look at. */
export interface Subject {
  readonly scenario: Scenario;
  readonly image: Image;
  readonly code: LiftedCode;
  /** Absent for a compiled program, as `flow` is. */
  readonly assembly?: Assembly;
  readonly flow?: FlowAnalysis;
  /** Where threads start. */
  readonly entries: readonly Address[];
}

export function addressesOf(location: Location, image: Image): readonly Address[] {
  if (location.kind === 'line') return image.lines.find(location.file, location.line)?.addresses ?? [];
  const symbol = image.symbols.find(location.symbol);
  return symbol ? [symbol.address + location.offset] : [];
}

/** The name of the symbol that starts here. */
export function nameAt(address: Address, { image }: Subject): string | undefined {
  const symbol = image.symbols.nearest(address);
  return symbol?.address === address ? symbol.name : undefined;
}

/** The line that the user wrote for this address: the outermost macro use, or the line of C. */
export function spanOf(address: Address, { assembly, image }: Subject): Span | undefined {
  const instruction = assembly && instructionOver(assembly.instructions, address);
  if (instruction) return instruction.expansions.at(-1)?.span ?? instruction.span;
  const source = image.lines.at(address).at(-1);
  const position = source && { line: source.line, column: source.column || 1 };
  return position && { file: source.file, start: position, end: position };
}

/** A warning on the instruction itself, which points to the macro uses that it came from. */
export function warningAt({ span, expansions }: AssembledInstruction, message: string): Diagnostic {
  const related = expansions.map((use) => ({ span: use.span, message: `In this use of \`${use.macro}\`` }));
  return { span, severity: 'warning', message, related };
}
