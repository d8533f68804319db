import { Unavailable } from '../../core/scenario/expression';
import { InputError } from '../../core/support/diagnostic';

/** Why a request fails. Clients may act on `id`, so an id keeps its meaning. */
export class RequestError extends Error {
  constructor(
    readonly id: number,
    message: string,
    /** A word that the protocol defines for the response's own `message`. */
    readonly token?: 'cancelled' | 'notStopped',
  ) {
    super(message);
  }
}

/** Every error that the adapter answers with. */
export const refusals = {
  /** The core has explained what is wrong with what the user gave. */
  input: (message: string) => new RequestError(1000, message),
  internal: (cause: unknown) =>
    new RequestError(
      1001,
      `Sigstep failed, through a fault of its own: ${cause instanceof Error ? cause.message : String(cause)}`,
    ),
  unknownRequest: (command: string) => new RequestError(1002, `Sigstep does not support the request ${command}.`),
  badArgument: (name: string, wanted: string) => new RequestError(1003, `The argument ${name} must be ${wanted}.`),
  cancelled: () => new RequestError(1004, 'The request was cancelled.', 'cancelled'),

  notInitialized: () => new RequestError(1100, 'The initialize request must come first.'),
  alreadyInitialized: () => new RequestError(1101, 'The initialize request can be sent only once.'),
  notLaunched: () => new RequestError(1102, 'No scenario has been launched.'),
  alreadyLaunched: () =>
    new RequestError(1103, 'A scenario has already been launched. Restart it, or start another session.'),
  cannotAttach: () =>
    new RequestError(1104, 'Sigstep runs its own emulator, so there is nothing to attach to. Launch a scenario.'),
  running: () => new RequestError(1105, 'The scenario is running. Pause it first.', 'notStopped'),
  ended: () => new RequestError(1106, 'The run is over. Restart it to go on.'),
  notStarted: () => new RequestError(1107, 'The run starts with the configurationDone request.', 'notStopped'),

  noScenario: () => new RequestError(1200, 'The launch configuration needs "scenario": the path of a .sigstep file.'),
  invalidScenario: (errors: readonly string[], more: number) =>
    new RequestError(1201, [...errors, ...(more > 0 ? [`and ${more} more`] : [])].join('\n')),

  noThread: (thread: number | string) => new RequestError(1300, `There is no thread ${thread} at this step.`),
  threadEnded: (name: string) => new RequestError(1301, `The thread ${name} has ended.`),
  staleReference: (what: string) => new RequestError(1302, `That ${what} is from an earlier stop, or never existed.`),
  noVariable: (name: string) => new RequestError(1303, `There is no variable named ${name} here.`),
  noException: () => new RequestError(1304, 'That thread has not stopped at an event or a failure.'),
  noSource: () =>
    new RequestError(
      1305,
      'That source file is not on this machine. The launch option sourceFileMap can say where it is.',
    ),
  badReference: (text: string) => new RequestError(1306, `${text} is not an address.`),
  unmapped: (address: string) => new RequestError(1307, `Nothing is mapped at ${address}, so nothing was written.`),
  noSignal: (name: string) => new RequestError(1308, `This kernel has no signal ${name}.`),
  noEvent: (name: string, events: readonly string[]) =>
    new RequestError(1309, `There is no event named ${name}. This scenario has ${events.join(', ')}.`),
  usage: (usage: string) => new RequestError(1310, `Usage: ${usage}`),
  readTooLong: (limit: number) => new RequestError(1311, `One request can read at most ${limit >> 20} MiB.`),
  foreignSource: () => new RequestError(1312, 'No code of this scenario comes from that file.'),
} satisfies Record<string, (...details: never[]) => RequestError>;

export function refusalFor(error: unknown): RequestError {
  if (error instanceof RequestError) return error;
  if (error instanceof InputError || error instanceof Unavailable) return refusals.input(error.message);
  console.error(error);
  return refusals.internal(error);
}
