import type { Registers } from '../../cpu/registers';
import type { Module } from '../../image/image';
import type { Ending, Process, Thread } from '../../kernels/kernel-host';
import type { AddressSpace } from '../../memory/address-space';
import type { Address, AddressRange } from '../../support/architecture';
import { Hasher } from '../../support/hasher';
import type { AccessPart } from '../effects';

export interface ProcessRecord extends Process {
  space: AddressSpace;
  modules: readonly Module[];
  ending?: Ending;
}

/** A boundary that a thread left without getting past it, and may come back to. */
export interface Interruption {
  readonly pc: Address;
  readonly sp: Address;
  /** The instruction is a system call, which may be restarted. */
  readonly call: boolean;
}

/** What the machine knows of a thread besides its registers. Every field holds an immutable value. */
export interface ThreadNotes {
  exited: boolean;
  /** An address inside its own stack, once it has run. */
  stackAnchor: Address | undefined;
  instructions: number;
  /** It stands at a boundary in user code whose events have been recorded. */
  settled: boolean;
  /** It had reached that boundary before, and has come back to it from a handler. */
  resuming: boolean;
  interruptions: readonly Interruption[];
  /** The system call instruction that it has not returned from. */
  callSite: Address | undefined;
  /** It has blocked in that call. */
  waited: boolean;
  /** How many threads it has made. */
  children: number;
  /** It is in the middle of an instruction: the accesses that it has made, and the stores that it has not. */
  split: { readonly made: readonly AccessPart[]; readonly toStore: readonly AddressRange[] } | undefined;
}

export interface ThreadRecord extends Thread, ThreadNotes {
  exited: boolean;
  readonly process: ProcessRecord;
  readonly lineage: string;
}

export interface TasksSnapshot {
  readonly processes: readonly { readonly record: ProcessRecord; readonly fields: ProcessRecord }[];
  readonly threads: readonly {
    readonly record: ThreadRecord;
    readonly fields: ThreadRecord;
    readonly words: Int32Array;
  }[];
}

/** The tables of processes and threads. A restore writes into the same records, so handles outlive it. */
export class Tasks {
  processes: ProcessRecord[] = [];
  threads: ThreadRecord[] = [];
  /** Those that have not exited. Replaced, never changed, so that it can be walked while threads end. */
  live: readonly ThreadRecord[] = [];

  private readonly givenNames = new Set<string>();

  addProcess(space: AddressSpace, modules: readonly Module[]): ProcessRecord {
    const process = { id: this.processes.length + 1, space, modules, ending: undefined };
    this.processes.push(process);
    return process;
  }

  addThread(process: ProcessRecord, registers: Registers, name?: string, creator?: ThreadRecord): ThreadRecord {
    const id = this.threads.length + 1;
    if (name) this.givenNames.add(name);
    const thread: ThreadRecord = {
      id,
      name: name ?? this.unusedName(id),
      process,
      lineage: creator ? new Hasher().text(creator.lineage).word(creator.children++).key() : String(id),
      registers,
      exited: false,
      stackAnchor: undefined,
      instructions: 0,
      settled: false,
      resuming: false,
      interruptions: [],
      callSite: undefined,
      waited: false,
      children: 0,
      split: undefined,
    };
    this.threads.push(thread);
    this.live = [...this.live, thread];
    return thread;
  }

  endThreads(isEnding: (thread: ThreadRecord) => boolean): void {
    for (const thread of this.live) thread.exited = isEnding(thread);
    this.live = this.live.filter(({ exited }) => !exited);
  }

  snapshot(): TasksSnapshot {
    return {
      processes: this.processes.map((record) => ({ record, fields: { ...record } })),
      threads: this.threads.map((record) => ({ record, fields: { ...record }, words: record.registers.words.slice() })),
    };
  }

  restore(snapshot: TasksSnapshot): void {
    this.processes = snapshot.processes.map(({ record, fields }) => Object.assign(record, fields));
    this.threads = snapshot.threads.map(({ record, fields, words }) => {
      record.registers.words.set(words);
      return Object.assign(record, fields);
    });
    this.live = this.threads.filter(({ exited }) => !exited);
  }

  private unusedName(id: number): string {
    let name = id === 1 ? 'main' : `thread${id}`;
    while (this.givenNames.has(name)) name += '_';
    return name;
  }
}
