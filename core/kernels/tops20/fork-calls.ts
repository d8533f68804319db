import { toAddress } from '../../support/architecture';
import type { KernelHost, Thread } from '../kernel-host';
import type { JsysCall, JsysDefinition, JsysOutcome } from './call';
import { ALL_CHANNELS, channelsIn, maskOf, signalOf } from './channels';
import { ERRORS, FHSLF } from './constants';
import { dismissInterrupt, initiate } from './interrupts';
import { type Fork, forkOf } from './state';

/** The addresses below it are a PDP-10's accumulators. */
const LOWEST_TABLE = 0o20;

/** A call about the fork whose handle is in AC1. */
function aboutFork(act: (fork: Fork, call: JsysCall, target: Thread) => JsysOutcome | void): JsysDefinition {
  return {
    step(call) {
      const index = call.ac(1) - FHSLF;
      const target = index === 0n ? call.thread : call.monitor.host.threads.find(({ id }) => BigInt(id) === index);
      if (!target || target.exited) return { error: 'FRKHX1' };
      return act(forkOf(call.monitor, target), call, target) ?? 1;
    },
  };
}

export function endFork(host: KernelHost, thread: Thread): void {
  if (host.threads.some((other) => other !== thread && !other.exited)) host.endThread(thread);
  else host.endProcess(thread.process, { kind: 'exit', status: 0 });
}

/** The calls that control a fork and its interrupt system. */
export const FORK_CALLS = {
  SIR: aboutFork((fork, call) => {
    const [levtab, chntab] = [toAddress(call.ac(2)), toAddress(call.ac(3))];
    if (levtab < LOWEST_TABLE || chntab < LOWEST_TABLE) return { error: 'SIRX1' };
    fork.tables = { levtab, chntab };
    return 1;
  }),
  EIR: aboutFork((fork) => {
    fork.enabled = true;
  }),
  DIR: aboutFork((fork) => {
    fork.enabled = false;
  }),
  SKPIR: aboutFork((fork) => (fork.enabled ? 2 : 1)),
  AIC: aboutFork((fork, call) => {
    fork.active |= call.ac(2) & ALL_CHANNELS;
  }),
  DIC: aboutFork((fork, call, target) => {
    for (const channel of channelsIn(fork.waiting & call.ac(2))) {
      call.monitor.host.record('dropped', target, signalOf(channel), `DIC turns channel ${channel} off`);
    }
    fork.active &= ~call.ac(2);
    fork.waiting &= fork.active;
  }),
  // The call is still in monitor mode when its own interrupts are taken.
  IIC: aboutFork((_, call, target) => {
    for (const channel of channelsIn(call.ac(2) & ALL_CHANNELS)) {
      if (!target.exited) initiate(call.monitor, target, channel, ', by IIC');
    }
    return 'returning';
  }),
  RCM: aboutFork((fork, call) => call.setAc(1, fork.active)),
  RWM: aboutFork((fork, call) => {
    const levels = fork.breaks.reduce((mask, { level }) => mask | maskOf(level), 0n);
    call.setAc(1, fork.waiting);
    call.setAc(2, levels);
  }),
  GETER: aboutFork((fork, call) => call.setAc(2, BigInt(ERRORS[fork.lastError].code))),
  DEBRK: {
    step({ monitor, thread, fork }) {
      if (fork.breaks.length === 0) return { error: 'DBRKX1' };
      dismissInterrupt(monitor, thread);
      return 'elsewhere';
    },
  },
  WAIT: { step: () => 'unfinished', waitsFor: () => 'an interrupt' },
  HALTF: {
    step(call) {
      const { host } = call.monitor;
      if (call.thread.id !== 1) endFork(host, call.thread);
      else host.endProcess(call.thread.process, { kind: 'exit', status: Number(call.ac(1) & 0xffn) });
      return 'elsewhere';
    },
  },
} satisfies Record<string, JsysDefinition>;
