import { Channel, SIGNAL_CHANNELS } from './channels';

export const Jsys = {
  ERSTR: 0o11,
  GETER: 0o12,
  CLOSF: 0o22,
  SIN: 0o52,
  SOUT: 0o53,
  SIBE: 0o102,
  STI: 0o114,
  SIR: 0o125,
  EIR: 0o126,
  SKPIR: 0o127,
  DIR: 0o130,
  AIC: 0o131,
  IIC: 0o132,
  DIC: 0o133,
  RCM: 0o134,
  RWM: 0o135,
  DEBRK: 0o136,
  HALTF: 0o170,
  WAIT: 0o306,
  ESOUT: 0o313,
} as const;
export type JsysName = keyof typeof Jsys;

/** A number up to this one may be a real JSYS that the model lacks. */
export const LAST_JSYS = 0o777;

export const ERRORS = {
  DESX1: { code: 0o600150, text: 'Invalid source/destination designator' },
  FRKHX1: { code: 0o600250, text: 'Invalid process handle' },
  SIRX1: { code: 0o600570, text: 'Table address is not greater than 20' },
  ILINS1: { code: 0o600770, text: 'Undefined operation code' },
  ILINS2: { code: 0o600771, text: 'Undefined JSYS' },
  DBRKX1: { code: 0o601275, text: 'No interrupts in progress' },
  LSTRX1: { code: 0o601405, text: 'Process has not encountered any errors' },
  IOX33: { code: 0o602423, text: 'TTY input buffer full' },
} as const;
export type ErrorName = keyof typeof ERRORS;

/** The fork handle that means the caller. `FHSLF + N` is the scenario's Nth thread. */
export const FHSLF = 0o400000n;
/** The terminal, for input and for output. */
export const PRIIN = 0o100n;
export const PRIOU = 0o101n;

/** Set in a saved flags word if the fork was in user mode, and clear if it was inside a JSYS. */
export const PC_USR_BIT = 32n;
/** A CHNTAB entry is a level, shifted this far, plus the address of the interrupt routine. */
export const CHNTAB_LEVEL_SHIFT = 56n;

export const CONSTANTS: ReadonlyMap<string, bigint> = new Map(
  Object.entries({
    ...SIGNAL_CHANNELS,
    ...Channel,
    ...Jsys,
    ...Object.fromEntries(Object.entries(ERRORS).map(([name, { code }]) => [name, code])),
    FHSLF,
    PRIIN,
    PRIOU,
    PC_USR_BIT,
    PC_USR: 1n << PC_USR_BIT,
    CHNTAB_LEVEL_SHIFT,
  }).map(([name, value]) => [name, BigInt(value)]),
);
