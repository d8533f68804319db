import type { SignalDescription, SignalNames } from '../kernel';

export const CHANNEL_COUNT = 36;
export const LEVEL_COUNT = 3;

/** The channels that the monitor itself interrupts on. Programs assign the others. */
export const Channel = {
  ICAOV: 6,
  ICFOV: 7,
  ICPOV: 9,
  ICEOF: 10,
  ICDAE: 11,
  ICQTA: 12,
  ICILI: 15,
  ICIRD: 16,
  ICIWR: 17,
  ICIFT: 19,
  ICMSE: 20,
  ICNXP: 22,
} as const;

/** A scenario's signal is an interrupt on the channel of that number. These channels go by a Unix signal's name. */
export const SIGNAL_CHANNELS = {
  SIGHUP: 1,
  SIGINT: 2,
  SIGQUIT: 3,
  SIGALRM: 4,
  SIGTERM: 5,
  SIGFPE: Channel.ICAOV,
  SIGILL: Channel.ICILI,
  SIGSEGV: Channel.ICIRD,
  SIGBUS: Channel.ICIWR,
  SIGCHLD: Channel.ICIFT,
  SIGUSR1: 30,
  SIGUSR2: 31,
} as const;

const MEANINGS: Readonly<Record<number, string>> = {
  [Channel.ICAOV]: '.ICAOV, arithmetic overflow or division by zero',
  [Channel.ICFOV]: '.ICFOV, floating-point overflow',
  [Channel.ICPOV]: '.ICPOV, pushdown list overflow',
  [Channel.ICEOF]: '.ICEOF, end of file',
  [Channel.ICDAE]: '.ICDAE, data error in a file',
  [Channel.ICQTA]: '.ICQTA, disk quota exceeded',
  [Channel.ICILI]: '.ICILI, an illegal instruction, or a failing JSYS with no ERJMP',
  [Channel.ICIRD]: '.ICIRD, illegal memory read',
  [Channel.ICIWR]: '.ICIWR, illegal memory write',
  [Channel.ICIFT]: '.ICIFT, an inferior fork has ended',
  [Channel.ICMSE]: '.ICMSE, system resources exhausted',
  [Channel.ICNXP]: '.ICNXP, reference to a page that does not exist',
};

/** Bit N stands for channel N. */
export type ChannelMask = bigint;

export const ALL_CHANNELS: ChannelMask = (1n << BigInt(CHANNEL_COUNT)) - 1n;

export function maskOf(channel: number): ChannelMask {
  return 1n << BigInt(channel);
}

export function channelsIn(mask: ChannelMask): number[] {
  const channels: number[] = [];
  for (let rest = mask, channel = 0; rest; rest >>= 1n, channel++) if (rest & 1n) channels.push(channel);
  return channels;
}

const { ICPOV, ICDAE, ICQTA, ICILI, ICIRD, ICIWR, ICMSE } = Channel;
const PANIC_CHANNELS: readonly number[] = [ICPOV, ICDAE, ICQTA, ICILI, ICIRD, ICIWR, ICMSE];

/** An interrupt on a panic channel cannot wait: it is taken at once, or the process ends. */
export function isPanic(channel: number): boolean {
  return PANIC_CHANNELS.includes(channel);
}

/** There is no signal 0, so events on channel 0 carry no signal. */
export function signalOf(channel: number): number | undefined {
  return channel === 0 ? undefined : channel;
}

const NUMBERS = new Map<string, number>([...Object.entries(SIGNAL_CHANNELS), ...Object.entries(Channel)]);

function name(channel: number): string {
  for (const [known, number] of NUMBERS) if (number === channel) return known;
  return `CHANNEL${channel}`;
}

function parse(text: string): number | undefined {
  const word = text.toUpperCase();
  const digits = /^(?:CHANNEL)?(\d+)$/.exec(word)?.[1];
  if (digits === undefined) return NUMBERS.get(word);
  return Number(digits) >= 1 && Number(digits) < CHANNEL_COUNT ? Number(digits) : undefined;
}

function describe(number: number): SignalDescription {
  return {
    number,
    name: name(number),
    meaning: `An interrupt on channel ${number}: ${MEANINGS[number] ?? 'free for the program to assign'}`,
    defaultAction: isPanic(number) ? 'ends the process, as on any panic channel' : 'is ignored',
    catchable: true,
  };
}

export const CHANNEL_NAMES: SignalNames = {
  all: Array.from({ length: CHANNEL_COUNT - 1 }, (_, index) => describe(index + 1)),
  parse,
  name,
};
