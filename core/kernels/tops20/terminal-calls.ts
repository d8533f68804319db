import { toAddress } from '../../support/architecture';
import type { JsysCall, JsysDefinition, JsysOutcome } from './call';
import { ERRORS, PRIIN, PRIOU } from './constants';

export const INPUT_CAPACITY = 256;
/** Small, so that a line of text is enough to make SOUT wait. */
export const OUTPUT_CAPACITY = 32;
/** For a full buffer, at 1,000 characters a second. */
const DRAIN_NANOSECONDS = BigInt(OUTPUT_CAPACITY) * 1_000_000n;

const BAD_DESIGNATOR: JsysOutcome = { error: 'DESX1' };

function isTerminal(call: JsysCall): boolean {
  return call.ac(1) === PRIIN || call.ac(1) === PRIOU;
}

/**
 * Moves AC2 past one byte and AC3 toward zero, so that the ACs always describe what is left, and the call can be
 * restarted. A count of zero runs to a NUL, a negative one is exact, and a positive one also stops at the byte in AC4.
 */
function advance(call: JsysCall, byte: number): JsysOutcome {
  const count = call.ac(3);
  call.setAc(2, call.ac(2) + 1n);
  if (count === 0n) return byte === 0 ? 1 : 'unfinished';
  const left = count < 0n ? count + 1n : count - 1n;
  call.setAc(3, left);
  return left === 0n || (count > 0n && BigInt(byte) === call.ac(4)) ? 1 : 'unfinished';
}

function byteAt(call: JsysCall, ac: number): number {
  return call.thread.process.space.read(toAddress(call.ac(ac)), 1)[0];
}

/** The calls for input and output. A string goes one byte a step, and an interrupt can come between any two. */
export const TERMINAL_CALLS = {
  SIN: {
    waitsFor: (call) => (isTerminal(call) && call.monitor.state.terminal.input.length === 0 ? 'input' : undefined),
    step(call) {
      if (!isTerminal(call)) return BAD_DESIGNATOR;
      const { input } = call.monitor.state.terminal;
      call.thread.process.space.write(toAddress(call.ac(2)), Uint8Array.of(input[0]));
      return advance(call, input.shift()!);
    },
  },
  SOUT: {
    waitsFor: (call) =>
      isTerminal(call) && call.monitor.state.terminal.output === OUTPUT_CAPACITY ? 'room for output' : undefined,
    step(call) {
      if (!isTerminal(call)) return BAD_DESIGNATOR;
      const { host, state } = call.monitor;
      const byte = byteAt(call, 2);
      if (byte === 0 && call.ac(3) === 0n) return 1;
      host.output('stdout', Uint8Array.of(byte));
      if (++state.terminal.output === OUTPUT_CAPACITY) state.terminal.drainsIn = DRAIN_NANOSECONDS;
      return advance(call, byte);
    },
  },
  ESOUT: {
    waitsFor: () => undefined,
    step(call) {
      const byte = byteAt(call, 1);
      if (byte === 0) return 1;
      call.monitor.host.output('stderr', Uint8Array.of(byte));
      call.setAc(1, call.ac(1) + 1n);
      return 'unfinished';
    },
  },
  STI: {
    step(call) {
      if (!isTerminal(call)) return BAD_DESIGNATOR;
      const { input } = call.monitor.state.terminal;
      if (input.length === INPUT_CAPACITY) return { error: 'IOX33' };
      input.push(Number(call.ac(2) & 0xffn));
      return 1;
    },
  },
  SIBE: {
    step(call) {
      if (!isTerminal(call)) return BAD_DESIGNATOR;
      const { length } = call.monitor.state.terminal.input;
      call.setAc(2, BigInt(length));
      return length === 0 ? 2 : 1;
    },
  },
  // The terminal is the only file, and it stays open.
  CLOSF: { skips: true, step: (call) => (isTerminal(call) ? 2 : BAD_DESIGNATOR) },
  ERSTR: {
    skips: true,
    step(call) {
      const errors = Object.values(ERRORS);
      const error =
        call.ac(2) === -1n ? ERRORS[call.fork.lastError] : errors.find(({ code }) => BigInt(code) === call.ac(2));
      if (!error) return { error: call.fork.lastError };
      const text = Uint8Array.from(`${error.text}\0`, (character) => character.charCodeAt(0));
      if (call.ac(3) !== 0n && call.ac(3) < text.length) return 2;
      call.thread.process.space.write(toAddress(call.ac(1)), text);
      call.setAc(1, call.ac(1) + BigInt(error.text.length));
      return 3;
    },
  },
} satisfies Record<string, JsysDefinition>;
