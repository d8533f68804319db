import { basename } from 'pathe';
import type { InstructionSet } from '../cpu/instruction-set';
import { qualifiedName } from '../image/dwarf/debug-info';
import { isElfImage } from '../image/elf';
import { lazy } from '../image/lazy';
import { sourceName } from '../image/source-names';
import type { KernelView } from '../kernels/kernel';
import { type Thread, THREAD_RETURN } from '../kernels/kernel-host';
import { hex } from '../support/architecture';
import type { StackFrame } from './frame';
import { RegisterMap } from './register-map';
import type { RoutineActivation } from './unwind/activation';
import { Routines } from './unwind/routines';
import { Unwinder, type Unwound } from './unwind/unwinder';

export type { StackFrame } from './frame';

/** Deeper calls are not shown. */
export const MAX_CALL_DEPTH = 10_000;

/** The frames of one activation, innermost first, and those of its caller. */
interface Level {
  readonly frames: readonly StackFrame[];
  next(): Level | undefined;
}

/**
 * A thread's frames, innermost first: the kernel's, then its routines with the macros and calls inlined in them, on
 * through each signal frame into the interrupted code. Each is worked out only when it is asked for.
 */
export function* callStack(thread: Thread, instructionSet: InstructionSet, view: KernelView): Generator<StackFrame> {
  const unwinder = new Unwinder(thread, instructionSet, view);
  const seen = new Set<string>();
  const levelOf = (activation: RoutineActivation | undefined): Level | undefined => {
    if (!activation || seen.size >= MAX_CALL_DEPTH) return undefined;
    const { pc } = activation.registers;
    const key = `${pc} ${unwinder.stackPointer(activation)} ${activation.interrupted}`;
    if (seen.has(key) || (pc === THREAD_RETURN && !activation.interrupted)) return undefined;
    seen.add(key);
    const unwound = unwinder.unwind(activation);
    const next = lazy(() => levelOf(unwound.caller));
    return { frames: framesOf(thread, unwound, () => next()?.frames[0]), next };
  };

  const top = levelOf({ registers: thread.registers, interrupted: true });
  const entered = top?.frames.at(-1);
  if (entered) {
    const bare = { source: undefined, label: undefined, signal: undefined };
    for (const name of view.kernelFrames(thread)) yield { ...entered, ...bare, kind: 'kernel', name };
  }
  for (let level = top; level; level = level.next()) yield* level.frames;
}

function framesOf(thread: Thread, unwound: Unwound, callerFrame: StackFrame['caller']): StackFrame[] {
  const { instructionSet, activation, site, module, caller, signalFrame } = unwound;
  const { registers, recovered } = activation;
  const lines = module?.image.lines.at(site - module.bias) ?? [];
  const routine: StackFrame = {
    ...(signalFrame ? { kind: 'signal', name: '<signal handler called>' } : { kind: 'routine', ...namesOf(unwound) }),
    signal: signalFrame?.signal,
    pc: registers.pc,
    site,
    module,
    source: lines.at(-1),
    inlineDepth: 0,
    registers,
    isRecovered: (register) => recovered?.has(RegisterMap.of(instructionSet).slotOf(register)) ?? true,
    cfa: caller?.registers.address(instructionSet.convention.stackPointer),
    returnAddress: caller?.registers.pc,
    thread,
    instructionSet,
    caller: callerFrame,
  };
  const inlined = lines.slice(0, -1).map((source, index): StackFrame => ({
    ...routine,
    kind: 'inline',
    name: source.inlined ?? routine.name,
    label: undefined,
    signal: undefined,
    source,
    inlineDepth: lines.length - 1 - index,
  }));
  return [...inlined, routine];
}

function namesOf({ instructionSet, activation, site, module }: Unwound): Pick<StackFrame, 'name' | 'label'> {
  const { pc } = activation.registers;
  if (!module) return { name: pc === THREAD_RETURN ? '<thread exit>' : hex(pc) };
  const { image, bias } = module;
  const described = isElfImage(image) ? image.debug.functionsAt(site - bias).at(0) : undefined;
  const name = described && qualifiedName(described);
  if (name) return { name };
  const symbol = Routines.of(image, instructionSet).symbolOf(site - bias);
  if (!symbol) return { name: `${basename(image.path)}+${hex(pc - bias)}` };
  const label = image.symbols.nearest(site - bias);
  if (!label || label === symbol) return { name: sourceName(symbol.name) };
  const offset = pc - bias - label.address;
  return { name: sourceName(symbol.name), label: offset === 0 ? label.name : `${label.name}+${offset}` };
}
