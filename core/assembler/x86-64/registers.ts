export interface Register {
  readonly name: string;
  readonly bank: 'general' | 'segment' | 'xmm' | 'mmx' | 'x87' | 'pointer';
  /** In bytes. */
  readonly size: number;
  readonly number: number;
  /** Four byte registers exist only with a REX prefix, and four only without. */
  readonly rex?: 'needed' | 'forbidden';
}

const WORDS = ['ax', 'cx', 'dx', 'bx', 'sp', 'bp', 'si', 'di'];

function bank(names: readonly string[], kind: Register['bank'], size: number): Register[] {
  return names.map((name, number) => ({ name, bank: kind, size, number, rex: undefined }));
}

function general(low: readonly string[], suffix: string, size: number): Register[] {
  return bank([...low, ...low.map((_, index) => `r${index + 8}${suffix}`)], 'general', size);
}

const range = (count: number, name: (index: number) => string): string[] =>
  Array.from({ length: count }, (_, index) => name(index));

const ALL: Register[] = [
  ...general(
    range(8, (index) => `r${WORDS[index]}`),
    '',
    8,
  ),
  ...general(
    range(8, (index) => `e${WORDS[index]}`),
    'd',
    4,
  ),
  ...general(WORDS, 'w', 2),
  ...general(['al', 'cl', 'dl', 'bl', 'spl', 'bpl', 'sil', 'dil'], 'b', 1).map((register): Register => ({
    ...register,
    rex: register.number >= 4 ? 'needed' : undefined,
  })),
  ...bank(['ah', 'ch', 'dh', 'bh'], 'general', 1).map((register): Register => ({
    ...register,
    number: register.number + 4,
    rex: 'forbidden',
  })),
  ...bank(['es', 'cs', 'ss', 'ds', 'fs', 'gs'], 'segment', 2),
  ...bank(
    range(16, (index) => `xmm${index}`),
    'xmm',
    16,
  ),
  ...bank(
    range(8, (index) => `st(${index})`),
    'x87',
    10,
  ),
  ...bank(
    range(8, (index) => `mm${index}`),
    'mmx',
    8,
  ),
  ...bank(['st'], 'x87', 10),
  ...bank(['rip'], 'pointer', 8),
];

export const REGISTERS: ReadonlyMap<string, Register> = new Map(ALL.map((register) => [register.name, register]));

/** Real registers that no supported instruction takes. */
export const UNSUPPORTED_REGISTER = /^(?:[yz]mm\d\d?|xmm(?:1[6-9]|[23]\d)|k[0-7]|[cd]r\d\d?|eip)$/i;

export function registerNamed(name: string): Register | undefined {
  return REGISTERS.get(name) ?? REGISTERS.get(name.toLowerCase().replace(/^st *\( *(\d) *\)$/, 'st($1)'));
}
