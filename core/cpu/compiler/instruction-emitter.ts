import { Muted } from '../../memory/mute-maps';
import { call, type Code, i32, i64, type Local } from '../../wasm/code';
import type { CodeHeap } from '../code/code-heap';
import { Context, fixed, lookUp } from '../code/context';
import { operandsOf } from '../code/operands';
import type { MicroOp, SlotWrite, Value } from '../micro-ops';
import { PC_SLOT } from '../registers';
import type { FlowNode } from './control-flow';
import { Import, type Path } from './path';
import { constantOf, type Node, splitAddress, type Values } from './values';

/** What an instruction needs from the region around it. */
export interface Surroundings {
  readonly values: Values;
  readonly heap: CodeHeap;
  readonly testsMuteMaps: boolean;
  /** A 32-bit local for a TLB entry. */
  readonly entry: Local;
  /** Leaves the instruction, with none of it done, to the interpreter. `andAlso` is tried only if the condition holds. */
  declineIf(condition: Code, path: Path, place: FlowNode, andAlso?: Code): void;
  /** Goes on to the next instruction along a fork of the path, once `finish` has completed this one on it. */
  finishIf(condition: Code, path: Path, place: FlowNode, finish: (fork: Path) => void): void;
}

/** Bytes at displacements from a base value. */
interface Span {
  readonly base: Node;
  from: bigint;
  to: bigint;
  write: boolean;
  /** The `Muted` bits that let it pass on a watched page, or 0 in code that tests none. */
  muted: number;
}

/** A span that lies in one page that the TLB has, and the arena offset of its first byte. */
interface Translation extends Span {
  readonly offset: Node;
}

/** The TLB cannot change while compiled code runs, so a look-up holds for the rest of its path. */
export class Translations {
  private readonly made: Translation[] = [];

  find({ base, from, to, write, muted }: Span, path: Path): Translation | undefined {
    return this.made.findLast(
      (made) =>
        made.base === base &&
        made.from <= from &&
        made.to >= to &&
        (made.write || !write) &&
        (made.muted & muted) === muted &&
        path.scope.has(made.offset),
    );
  }

  add(translation: Translation): void {
    this.made.push(translation);
  }
}

/** Emits one instruction's work on a path, all but its flow. */
export class InstructionEmitter {
  private readonly nodes: Node[] = [];
  /** The instruction's accesses, with those that touch joined so that they need one look-up. */
  private readonly spans: Span[] = [];

  constructor(
    private readonly around: Surroundings,
    private readonly translations: Translations,
    private readonly path: Path,
    private readonly place: FlowNode,
  ) {}

  /** Gives the instruction's values. */
  emit(): readonly Node[] {
    const { path, nodes } = this;
    const { ops, stores, writes } = this.place.step.instruction;
    for (const op of ops) nodes.push(this.nodeOf(op));
    for (const op of ops)
      if (op.op === 'load') this.noteAccess(this.spanOf(op.address, op.size, op.forUpdate, Muted.read));
    for (const { address, size } of stores) this.noteAccess(this.spanOf(address, size, true, Muted.write));

    ops.forEach((op, index) => this.emitEffect(op, index));
    const targets = stores.map(({ address, size }) => this.translate(this.spanOf(address, size, true, Muted.write)));
    stores.forEach(({ size, value }, index) => {
      const [offset, displacement] = targets[index];
      path.scope.emit(i64.storeSized[size](offset, path.scope.value(nodes[value]), displacement));
    });
    this.commit(path, writes);
    return nodes;
  }

  private nodeOf(op: MicroOp): Node {
    const { values } = this.around;
    switch (op.op) {
      case 'get':
        if (op.slot === PC_SLOT) return values.constant(BigInt(this.place.step.instruction.address));
        return this.path.get(op.slot, this.place.loop);
      case 'call':
      case 'output':
      case 'load':
      case 'raiseIf':
      case 'finishIf':
        return values.opaque();
      default:
        return values.of(
          op,
          operandsOf(op).map((value) => this.nodes[value]),
        );
    }
  }

  private emitEffect(op: MicroOp, index: number): void {
    const { around, path, place, nodes } = this;
    const { scope } = path;
    if (op.op === 'load') {
      const [offset, displacement] = this.translate(this.spanOf(op.address, op.size, op.forUpdate, Muted.read));
      scope.define(nodes[index], i64.loadSized[op.size](offset, displacement));
    } else if (op.op === 'raiseIf') {
      if (constantOf(nodes[op.condition]) !== 0n) around.declineIf(scope.test(nodes[op.condition]), path, place);
    } else if (op.op === 'finishIf') {
      around.finishIf(scope.test(nodes[op.condition]), path, place, (fork) => this.commit(fork, op.writes));
    } else if (op.op === 'call') {
      const helperValue = (position: number): number => Context.helperValues + position * 8;
      op.inputs.forEach((input, position) =>
        scope.emit(fixed.store64(helperValue(position), scope.value(nodes[input]))),
      );
      scope.emit(
        call(Import.helper, i32.constant(around.heap.helperNumber(op.helper)), i32.constant(op.inputs.length)),
      );
      place.step.instruction.ops.forEach((other, at) => {
        if (other.op === 'output' && other.call === index)
          scope.define(nodes[at], fixed.load64(helperValue(other.index)));
      });
    }
  }

  private commit(path: Path, writes: readonly SlotWrite[]): void {
    for (const { slot, value } of writes) path.set(slot, this.nodes[value]);
    path.executed++;
  }

  private spanOf(address: Value, size: number, write: boolean, kind: number): Span {
    const node = this.nodes[address];
    const value = constantOf(node);
    const { base, displacement } =
      value === undefined ? splitAddress(node) : { base: this.around.values.constant(0n), displacement: value };
    const muted = this.around.testsMuteMaps ? kind : 0;
    return { base, from: displacement, to: displacement + BigInt(size), write, muted };
  }

  private noteAccess(span: Span): void {
    const touched = this.spans.find(({ base, from, to }) => base === span.base && from <= span.to && to >= span.from);
    if (!touched) return void this.spans.push(span);
    if (span.from < touched.from) touched.from = span.from;
    if (span.to > touched.to) touched.to = span.to;
    touched.write ||= span.write;
    touched.muted |= span.muted;
  }

  /** Gives an arena offset and a displacement from it. */
  private translate(access: Span): [Code, number] {
    const { path } = this;
    const { offset, from } = this.translations.find(access, path) ?? this.lookUp(access);
    return [i32.wrap(path.scope.value(offset)), Number(access.from - from)];
  }

  private lookUp(access: Span): Translation {
    const { around, path } = this;
    const span = this.spans.find(
      ({ base, from, to, write }) =>
        base === access.base && from <= access.from && to >= access.to && (write || !access.write),
    )!;
    const address = path.scope.value(around.values.offset(span.base, span.from));
    path.scope.emit(around.entry.set(lookUp.entryOf(address)));
    const sought = [around.entry.get, address, Number(span.to - span.from), span.write ? 'write' : 'read'] as const;
    const isUnmuted = span.muted === 0 ? undefined : lookUp.isUnmuted(...sought, span.muted);
    around.declineIf(lookUp.misses(...sought), path, this.place, isUnmuted);
    const translation = { ...span, offset: around.values.opaque() };
    path.scope.define(translation.offset, i64.fromUnsigned(lookUp.offset(around.entry.get, address)));
    this.translations.add(translation);
    return translation;
  }
}
