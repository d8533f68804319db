import type { OpCodeInfo } from 'iced-x86';
import { iced } from '../../cpu/x86-64/iced';
import { lazy } from '../../image/lazy';
import type { Register } from './registers';

/** What one operand of a form may be, and where it is encoded. */
export type Slot =
  | {
      readonly role: 'reg' | 'rm' | 'opcode';
      readonly bank?: Register['bank'];
      readonly size: number;
      readonly memory?: boolean;
    }
  | { readonly role: 'fixed'; readonly register: string; readonly size: number }
  /** `size` bytes are stored, and stand for `width` bytes. */
  | { readonly role: 'immediate'; readonly size: number; readonly width: number }
  | { readonly role: 'branch'; readonly size: number }
  | { readonly role: 'one' | 'absolute' | 'source-string' | 'destination-string' };

/** One encoding of an instruction, with its operands in Intel's order. */
export interface EncodingForm {
  /** iced's name for it, such as `Add_rm32_imm8`. */
  readonly code: string;
  readonly mnemonic: string;
  readonly slots: readonly Slot[];
  /** In bytes. 2 asks for an operand-size prefix, and 8 for REX.W unless `wideByDefault`. */
  readonly operandSize: number;
  readonly wideByDefault: boolean;
  readonly shortAddress: boolean;
  /** In bytes; 0 if it reads no particular amount. */
  readonly memorySize: number;
  readonly wait: boolean;
  readonly mandatoryPrefix: number;
  readonly opcode: readonly number[];
  /** The constant in the ModRM byte's register field, or -1. */
  readonly extension: number;
  readonly lockable: boolean;
  readonly repeatable: boolean;
}

/** x86-64-v2, and the few later instructions that compilers and C libraries use without a vector prefix. */
const FEATURES = new Set(
  `INTEL8086 INTEL186 INTEL286 INTEL386 INTEL486 X64 CMOV CX8 CMPXCHG16B CPUID FPU FPU287 FPU387 FXSR MULTIBYTENOP PAUSE
   POPCNT SSE SSE2 SSE3 SSSE3 SSE4_1 SSE4_2 SYSCALL TSC RDTSCP CLFSH CET_IBT PREFETCHW FSGSBASE LZCNT BMI1 MOVBE XSAVE
   RDRAND PKU MMX`.split(/\s+/),
);

/** Second encodings that no assembler picks, far branches, 16-bit oddities and the descriptor tables. */
const LEFT_OUT = new RegExp(
  `^(?:Reservednop|Sal_|Nop[wq]|Retf|Iret[wd]|Sysret|Ins[bwd]_|Outs|Fstpnce|F?n?(?:eni|disi|setpm)|Ud0|Bswap_r16|Xlat|` +
    `Movsxd_r(?:16|32)|Pcmp.str.64|Loop.*ECX|[LS](?:[gil]dt|msw)|Str_|Ltr|Ver[rw]|Lar_|Lsl_|Invlpg|Prefetchreserved)|` +
    `_(?:F[67]r1|D[CDEF][CD][08]|[EF][0-9A-F]|m16(?:16|32|64)|m(?:14|94)byte)$`,
  'i',
);

/** With a 64-bit register these need no REX.W, and GNU `as` gives them none. */
const NARROW = /^(?:Pextr[bw]|Pinsr[bw]|Extractps|Movmskp|Pmovmskb|Mov_r64m16_Sreg|Mov_Sreg)/;
const ESCAPES = [[], [0x0f], [0x0f, 0x38], [0x0f, 0x3a]];
const MANDATORY_PREFIXES = [0, 0, 0x66, 0xf3, 0xf2];

const FIXED_SIZES = { al: 1, cl: 1, ax: 2, dx: 2, eax: 4, rax: 8, fs: 0, gs: 0 };
const SLOTS = new Map<string, Slot>([
  ...[1, 2, 4, 8].flatMap((size): [string, Slot][] => [
    [`r${size * 8}_reg`, { role: 'reg', bank: 'general', size }],
    [`r${size * 8}_rm`, { role: 'rm', bank: 'general', size }],
    [`r${size * 8}_or_mem`, { role: 'rm', bank: 'general', size, memory: true }],
    [`r${size * 8}_opcode`, { role: 'opcode', bank: 'general', size }],
    [`imm${size * 8}`, { role: 'immediate', size, width: size }],
    [`imm8sex${size * 8}`, { role: 'immediate', size: 1, width: size }],
    [`br64_${size}`, { role: 'branch', size }],
  ]),
  ...Object.entries(FIXED_SIZES).map(([register, size]): [string, Slot] => [
    register,
    { role: 'fixed', register, size },
  ]),
  ['imm32sex64', { role: 'immediate', size: 4, width: 8 }],
  ['imm8_const_1', { role: 'one' }],
  ['mem', { role: 'rm', size: 0, memory: true }],
  ['mem_offs', { role: 'absolute' }],
  ['seg_reg', { role: 'reg', bank: 'segment', size: 2 }],
  ['xmm_reg', { role: 'reg', bank: 'xmm', size: 16 }],
  ['xmm_rm', { role: 'rm', bank: 'xmm', size: 16 }],
  ['xmm_or_mem', { role: 'rm', bank: 'xmm', size: 16, memory: true }],
  ['mm_reg', { role: 'reg', bank: 'mmx', size: 8 }],
  ['mm_rm', { role: 'rm', bank: 'mmx', size: 8 }],
  ['mm_or_mem', { role: 'rm', bank: 'mmx', size: 8, memory: true }],
  ['st0', { role: 'fixed', register: 'st(0)', size: 0 }],
  ['sti_opcode', { role: 'opcode', bank: 'x87', size: 10 }],
  ['seg_rSI', { role: 'source-string' }],
  ['es_rDI', { role: 'destination-string' }],
]);

/** Every supported form, from iced's opcode tables. */
export const allForms = lazy((): readonly EncodingForm[] => {
  const { Code, CodeExt, CpuidFeature, EncodingKind, Instruction } = iced();
  const probe = new Instruction();
  const forms: EncodingForm[] = [];
  for (let code = 0; Code[code] !== undefined; code++) {
    if (/^(?:E|M)?VEX_|^XOP_|^D3NOW_/.test(Code[code]) || LEFT_OUT.test(Code[code])) continue;
    probe.code = code;
    const info = CodeExt.opCode(code);
    const wanted =
      info.isInstruction &&
      info.mode64 &&
      info.encoding === EncodingKind.Legacy &&
      probe.cpuidFeatures().every((feature) => FEATURES.has(CpuidFeature[feature]));
    const form = wanted ? formOf(Code[code], info) : undefined;
    if (form) forms.push(form);
    info.free();
  }
  probe.free();
  return forms;
});

function formOf(code: string, info: OpCodeInfo): EncodingForm | undefined {
  const { MemorySizeExt, Mnemonic, OpCodeOperandKind } = iced();
  const kinds = Array.from({ length: info.opCount }, (_, index) => OpCodeOperandKind[info.opKind(index)]);
  // The destination of `maskmovdqu` is never written out.
  const slots = kinds.filter((kind) => kind !== 'seg_rDI').map((kind) => SLOTS.get(kind));
  if (!slots.every((slot) => slot !== undefined)) return undefined;
  const { opCode } = info;
  return {
    code,
    mnemonic: Mnemonic[info.mnemonic].toLowerCase(),
    slots,
    operandSize: NARROW.test(code) ? 0 : info.operandSize / 8,
    wideByDefault: info.defaultOpSize64,
    shortAddress: info.addressSize === 32,
    memorySize: MemorySizeExt.size(info.memorySize),
    wait: info.fwait,
    mandatoryPrefix: MANDATORY_PREFIXES[info.mandatoryPrefix],
    opcode: [...ESCAPES[info.table], ...(info.opCodeLength === 2 ? [opCode >> 8] : []), opCode & 0xff],
    extension: info.groupIndex,
    lockable: info.canUseLockPrefix,
    repeatable: info.canUseRepPrefix || /^(?:Retn|Nopd|Bs[fr]_)/.test(code),
  };
}
