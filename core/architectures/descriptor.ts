import type { AssemblerTarget } from '../assembler/target';
import type { InstructionSet } from '../cpu/instruction-set';
import type { ElfMachine } from '../image/elf/header';
import type { KernelPorts } from '../kernels/ports';

/** All that differs between architectures. Each layer below declares its own part, and is handed it. */
export interface ArchitectureDescriptor {
  /** Other names that an `arch` line may use. */
  readonly aliases: readonly string[];
  readonly instructionSet: InstructionSet;
  readonly elf: ElfMachine;
  readonly assembler: AssemblerTarget;
  readonly kernels: KernelPorts;
  /** Where each C library keeps the address of a thread's vector of thread-local blocks, from the thread pointer. */
  readonly threadVectorOffsets: { readonly glibc: bigint; readonly musl: bigint };
  /** LLVM's unwind rules may hold only between a prologue and an epilogue, and give a wrong but likely caller. */
  readonly hasSynchronousUnwindRules: boolean;
  /** Nothing if the text is not one memory operand. `nextInstruction` is an expression for that address. */
  memoryOperand(text: string, nextInstruction: string): MemoryOperand | undefined;
}

/** A memory operand of an instruction, with its address rewritten as an expression. */
export interface MemoryOperand {
  readonly address: string;
  /** Where the operand itself says. */
  readonly size?: number;
}
