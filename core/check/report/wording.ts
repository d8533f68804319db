import { basename } from 'pathe';
import type { Module } from '../../image/image';
import { describeAddress, sourceAt } from '../../image/modules';
import { THREAD_RETURN } from '../../kernels/kernel-host';
import type { Scenario, SignalLine } from '../../scenario/scenario';
import { type Address, hex } from '../../support/architecture';
import type { ReportPlace } from './report';

export function reportPlace(modules: readonly Module[], pc: Address): ReportPlace {
  const outermost = sourceAt(modules, pc).at(-1);
  return {
    pc: hex(pc),
    location: pc === THREAD_RETURN ? "the thread's end" : describeAddress(modules, pc),
    source: outermost && { file: outermost.file, line: outermost.line },
  };
}

/** As `work+12 (queue.c:40)`. */
export function placeText({ location, source }: ReportPlace): string {
  return source ? `${location} (${basename(source.file)}:${source.line})` : location;
}

/** A real-time signal's name depends on the C library, so it comes with its number. */
export function signalText(name: string, number: number | undefined): string {
  return name.startsWith('SIGRT') ? `${name} (${number})` : name;
}

/** As `SIGUSR1 anywhere during work`. */
export function signalLineText({ signalNames }: Scenario, { signal, thread, toProcess, when }: SignalLine): string {
  const target = toProcess ? ' to process' : thread ? ` to ${thread}` : '';
  const start = signalText(signalNames.name(signal), signal) + target;
  const hit = 'hit' in when && when.hit !== undefined ? ` hit ${when.hit}` : '';
  switch (when.kind) {
    case 'at':
      return `${start} at ${when.location.text}${when.hit === 1 ? '' : hit}`;
    case 'after':
      return `${start} after ${when.steps} steps`;
    case 'blocked':
      return `${start} when blocked`;
    case 'condition':
      return `${start} when ${when.condition.text}`;
    case 'anywhere':
      return `${start} anywhere`;
    case 'during':
      return `${start} anywhere during ${when.routine.text}${hit}`;
    case 'between':
      return `${start} anywhere between ${when.from.text} and ${when.to.text}${hit}`;
  }
}

export function plural(count: number, noun: string): string {
  // Not toLocaleString, whose first call loads the locale data.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}
