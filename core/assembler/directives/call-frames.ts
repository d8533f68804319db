import { type CfaProgram, unwindRowAt } from '../../image/dwarf/cfa-program';
import type { UnwindTable } from '../../image/image';
import { lazy } from '../../image/lazy';
import { RangeIndex } from '../../image/range-index';
import { leb128, littleEndian } from '../bytes';
import { addressOf, type BlockOffset } from '../sections';
import { expectFields, fieldError, type OperandField } from '../source/operands';
import type { Site } from '../source/statement';
import { AssemblyError } from '../target';
import type { Workspace } from '../workspace';
import { bare, type Directive, type Directives } from './directive';
import { FrameOp } from './frame-operations';

/** As GNU `as` has them, so that `.cfi_escape` means the same. */
const DATA_ALIGNMENT = -8;

interface Routine {
  readonly site: Site;
  readonly start: BlockOffset;
  readonly initial: readonly number[];
  readonly steps: { readonly place: BlockOffset; readonly bytes: readonly number[] }[];
  readonly rememberedOffsets: number[];
  cfaOffset: number;
  returnColumn: number;
  signalFrame: boolean;
}

/** Turns `.cfi_*` directives into DWARF call frame instructions, which are then read as those of an ELF file are. */
export class CallFrames {
  private readonly finished: { routine: Routine; end: BlockOffset }[] = [];
  private open?: Routine;

  constructor(private readonly workspace: Workspace) {}

  directives(): Directives {
    const step =
      (usage: string, encode: (operands: number[], routine: Routine) => number[]): Directive =>
      (site) => {
        const routine = this.routine();
        const kinds = usage.split('[')[0].split(', ');
        const operands = expectFields(site, usage).map((field, index) =>
          (kinds[index] ?? kinds[0]) === 'REGISTER'
            ? this.register(site, field)
            : Number(this.workspace.constant(site, field)),
        );
        routine.steps.push({ place: this.workspace.output.here(), bytes: encode(operands, routine) });
      };
    const onEach = (op: number): Directive =>
      step('REGISTER[, …]', (registers) => registers.flatMap((register) => [op, ...unsigned(register)]));
    return {
      cfi_startproc: (site) => this.start(site),
      cfi_endproc: bare(() => this.end()),
      cfi_def_cfa: step('REGISTER, OFFSET', ([register, offset], routine) => [
        ...[FrameOp.DefineCfaRegister, ...unsigned(register)],
        ...setCfaOffset(routine, offset),
      ]),
      cfi_def_cfa_register: step('REGISTER', ([register]) => [FrameOp.DefineCfaRegister, ...unsigned(register)]),
      cfi_def_cfa_offset: step('OFFSET', ([offset], routine) => setCfaOffset(routine, offset)),
      cfi_adjust_cfa_offset: step('OFFSET', ([change], routine) => setCfaOffset(routine, routine.cfaOffset + change)),
      cfi_offset: step('REGISTER, OFFSET', ([register, offset]) => saved(FrameOp.OffsetSigned, register, offset)),
      cfi_val_offset: step('REGISTER, OFFSET', ([register, offset]) =>
        saved(FrameOp.ValueOffsetSigned, register, offset),
      ),
      cfi_rel_offset: step('REGISTER, OFFSET', ([register, offset], { cfaOffset }) =>
        saved(FrameOp.OffsetSigned, register, offset - cfaOffset),
      ),
      cfi_register: step('REGISTER, REGISTER', (registers) => [FrameOp.Register, ...registers.flatMap(unsigned)]),
      cfi_restore: onEach(FrameOp.Restore),
      cfi_undefined: onEach(FrameOp.Undefined),
      cfi_same_value: onEach(FrameOp.SameValue),
      cfi_remember_state: step('', (_, routine) => {
        routine.rememberedOffsets.push(routine.cfaOffset);
        return [FrameOp.RememberState];
      }),
      cfi_restore_state: step('', (_, routine) => {
        const offset = routine.rememberedOffsets.pop();
        if (offset === undefined) throw new AssemblyError('This has no `.cfi_remember_state` before it');
        routine.cfaOffset = offset;
        return [FrameOp.RestoreState];
      }),
      cfi_escape: step('BYTE[, …]', (bytes) => bytes),
      cfi_return_column: (site) => {
        this.routine().returnColumn = this.register(site, expectFields(site, 'REGISTER')[0]);
      },
      cfi_signal_frame: bare(() => {
        this.routine().signalFrame = true;
      }),
      // These serve exception handling and pointer authentication, neither of which changes a call stack here.
      'cfi_sections cfi_personality cfi_lsda cfi_window_save cfi_negate_ra_state cfi_b_key_frame': () => undefined,
    };
  }

  endUnit(): void {
    if (this.open) this.workspace.problems.report(this.open.site, new AssemblyError('This has no `.cfi_endproc`'));
    this.open = undefined;
  }

  /** Call it after the layout. */
  table(): UnwindTable {
    const routines = lazy(() => {
      const ranges = this.finished.map(({ routine, end }) => {
        return { start: addressOf(routine.start), end: addressOf(end), program: lazy(() => this.program(routine)) };
      });
      return new RangeIndex(ranges);
    });
    return {
      at: (address) => {
        const routine = routines().at(address);
        return routine && unwindRowAt(routine.program(), address);
      },
    };
  }

  private start(site: Site): void {
    if (this.open) throw new AssemblyError('The routine before this has no `.cfi_endproc`');
    const { initial, cfaOffset, returnColumn } = this.workspace.dialect.callFrames;
    this.open = {
      ...(site.operands === 'simple' ? { initial: [], cfaOffset: 0 } : { initial, cfaOffset }),
      site,
      start: this.workspace.output.here(),
      steps: [],
      rememberedOffsets: [],
      returnColumn,
      signalFrame: false,
    };
  }

  private end(): void {
    this.finished.push({ routine: this.routine(), end: this.workspace.output.here() });
    this.open = undefined;
  }

  private routine(): Routine {
    if (this.open?.start.block.section === this.workspace.output.current.section) return this.open;
    throw new AssemblyError('This has no `.cfi_startproc` before it in its section');
  }

  private register(site: Site, field: OperandField): number {
    const { dialect, registerAliases } = this.workspace;
    const name = registerAliases.get(field.text) ?? field.text.replace(/^%/, '').toLowerCase();
    const known = dialect.callFrames.dwarfNumbers.get(name);
    if (known !== undefined) return known;
    const numeric = /^[\d(]/.test(field.text) || this.workspace.isDefined(field.text, site);
    const number = numeric ? Number(this.workspace.constant(site, field)) : -1;
    if (number < 0) throw fieldError(field, 'Expected a register, or its DWARF number');
    return number;
  }

  private program({ start, initial, steps, returnColumn, signalFrame }: Routine): CfaProgram {
    const { codeAlignment } = this.workspace.dialect.callFrames;
    let location = addressOf(start);
    const instructions = steps.flatMap(({ place, bytes }) => {
      const advance = Math.max(0, Math.floor((addressOf(place) - location) / codeAlignment));
      location += advance * codeAlignment;
      return advance > 0 ? [FrameOp.Advance4, ...littleEndian(BigInt(advance), 4), ...bytes] : bytes;
    });
    return {
      start: addressOf(start),
      initialInstructions: Uint8Array.from(initial),
      instructions: Uint8Array.from(instructions),
      codeAlignment,
      dataAlignment: DATA_ALIGNMENT,
      returnColumn,
      signalFrame,
    };
  }
}

function unsigned(value: number): number[] {
  return leb128(BigInt(value), false);
}

function factored(offset: number): number[] {
  if (offset % DATA_ALIGNMENT !== 0) throw new AssemblyError('The offset must be a multiple of 8', 0);
  return leb128(BigInt(offset / DATA_ALIGNMENT), true);
}

function saved(op: number, register: number, offset: number): number[] {
  return [op, ...unsigned(register), ...factored(offset)];
}

function setCfaOffset(routine: Routine, offset: number): number[] {
  routine.cfaOffset = offset;
  return offset < 0
    ? [FrameOp.DefineCfaOffsetSigned, ...factored(offset)]
    : [FrameOp.DefineCfaOffset, ...unsigned(offset)];
}
