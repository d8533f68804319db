import { instructionSetOf } from '../../architectures';
import type { LiftedInstruction } from '../../cpu/micro-ops';
import { At } from '../../image/dwarf/constants';
import { isFromGcc } from '../../image/dwarf/debug-info';
import type { DebugEntry, DwarfUnit } from '../../image/dwarf/entry';
import { rangesOf } from '../../image/dwarf/lists';
import type { ElfImage } from '../../image/elf';
import { cached } from '../../image/lazy';
import { sourceName } from '../../image/source-names';
import { callsRoutine, directTarget } from '../../static-analysis/control-flow';
import { type Effect, effectOf } from '../../static-analysis/effects';
import { FlowGraph, type CodeNode } from '../../static-analysis/flow-graph';
import { LiftedCode } from '../../static-analysis/lifted-code';

/** The runtimes' functions that never return. They seldom come with debug information that would say so. */
const FINAL_FUNCTION =
  /^(?:abort|_?exit|_Exit|quick_exit|pthread_exit|v?errx?|_*(?:sig)?longjmp(?:_chk)?|__assert\w*_fail|__stack_chk_fail|_Unwind_Resume|__cxa_(?:re)?throw|std::(?:terminate|__throw_\w+)|core::panicking::\w+)(?:@|$)/;

const byImage = new WeakMap<ElfImage, CompiledCode>();

/** An image's machine code beside its debug information. A function is decoded when it is first asked about. */
export class CompiledCode {
  readonly lifted: LiftedCode;
  private readonly graphs = new Map<DebugEntry, FlowGraph>();

  private constructor(readonly image: ElfImage) {
    this.lifted = LiftedCode.inImage(instructionSetOf(image.architecture), image);
  }

  static of(image: ElfImage): CompiledCode {
    return cached(byImage, image, () => new CompiledCode(image));
  }

  graphOf(body: DebugEntry): FlowGraph {
    return cached(this.graphs, body, () => new FlowGraph(this.lifted, rangesOf(body), (call) => this.isFinal(call)));
  }

  effectOf({ instruction }: CodeNode): Effect | undefined {
    return effectOf(instruction, [this.lifted.instructionSet.convention.stackPointer]);
  }

  isOptimised(unit: DwarfUnit): boolean {
    return this.image.lines.linesOf(unit)?.isOptimised() ?? false;
  }

  /** Optimising GCC marks where each copy of a statement or an inlined call starts, unless it is told not to. */
  hasMarks(unit: DwarfUnit): boolean {
    const options = unit.header.string(At.Producer) ?? '';
    return (
      isFromGcc(unit) && this.isOptimised(unit) && !/ -g(?:1|no-statement-frontiers|no-column-info)\b/.test(options)
    );
  }

  private isFinal(instruction: LiftedInstruction): boolean {
    const target = callsRoutine(instruction) ? directTarget(instruction) : undefined;
    return target !== undefined && FINAL_FUNCTION.test(sourceName(this.image.symbols.nearest(target)?.name ?? ''));
  }
}
