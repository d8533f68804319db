import { lazy } from '../../image/lazy';
import { allForms, type EncodingForm, type Slot } from './forms';

/** For each of a form's slots: the index of the written operand that fills it, or the operand that it implies. */
export type Filling = number | { readonly register: string } | { readonly immediate: number };

/** One way to write a form. */
export interface Spelling {
  readonly form: EncodingForm;
  /** Written operands are counted in Intel's order. */
  readonly fillings: readonly Filling[];
  /** How many operands are written. One beyond the form's own must be xmm0. */
  readonly count: number;
  /** The mnemonic itself gives the size. */
  readonly sized: boolean;
  /** With a memory operand, this name means another form. */
  readonly registersOnly: boolean;
}

type Syntax = 'att' | 'intel';

const SUFFIXES = new Map([1, 2, 4, 8].map((size, index) => [size, 'bwlq'[index]]));
const CONDITION_SYNONYMS = new Map(
  Object.entries({
    ...{ b: 'c nae', ae: 'nb nc', e: 'z', ne: 'nz', be: 'na', a: 'nbe' },
    ...{ p: 'pe', np: 'po', l: 'nge', ge: 'nl', le: 'ng', g: 'nle' },
  }),
);
const SYNONYMS = new Map(
  Object.entries({
    ...{ shl: 'sal', loope: 'loopz', loopne: 'loopnz', wait: 'fwait', ud2: 'ud2a' },
    ...{ cbw: 'cbtw', cwde: 'cwtl', cdqe: 'cltq', cwd: 'cwtd', cdq: 'cltd', cqo: 'cqto' },
    ...{ movsxd: 'movsx', fcomip: 'fcompi', fucomip: 'fucompi', fcmovb: 'fcmovnae', fcmovbe: 'fcmovna' },
    ...{ fcmovnb: 'fcmovae', fcmovnbe: 'fcmova' },
  }),
);
const PREDICATES = ['eq', 'lt', 'le', 'unord', 'neq', 'nlt', 'nle', 'ord'];
const REGISTERS_ONLY = { att: /^(?:movd Movq_|mov[lq] Mov_.*Sreg|cvtsi2s[sd] .*rm64)/, intel: /^movd Movq_/ };
const [ST0, ST1] = [{ register: 'st(0)' }, { register: 'st(1)' }];

const TABLES = { att: lazy(() => buildTable('att')), intel: lazy(() => buildTable('intel')) };

/** The spellings of each mnemonic, with the one that GNU `as` would pick before any other that fits. */
export function spellingsOf(syntax: Syntax): ReadonlyMap<string, readonly Spelling[]> {
  return TABLES[syntax]();
}

function buildTable(syntax: Syntax): Map<string, Spelling[]> {
  const table = new Map<string, Spelling[]>();
  const add = (name: string, form: EncodingForm, fillings: readonly Filling[], sized: boolean, extra = 0): void => {
    const count = fillings.filter((filling) => typeof filling === 'number').length + extra;
    const registersOnly = REGISTERS_ONLY[syntax].test(`${name} ${form.code}`);
    const spelling = {
      registersOnly,
      form,
      fillings,
      count: form.mnemonic === 'imul' ? new Set(fillings).size : count,
      sized,
    };
    if (!table.get(name)?.push(spelling)) table.set(name, [spelling]);
  };
  for (const form of allForms().toSorted((a, b) => cost(a) - cost(b))) {
    const arrangements = arrangementsOf(form);
    for (const [name, sized] of namesOf(form, syntax)) {
      for (const fillings of arrangements)
        if (sized || fillings.length > 0 || !isString(form)) add(name, form, fillings, sized);
      if (/^p?blendv/.test(name)) add(name, form, [0, 1], sized, 1);
    }
    if (/^Cmp[ps][sd]_xmm/.test(form.code)) {
      PREDICATES.forEach((name, immediate) =>
        add(`cmp${name}${form.mnemonic.slice(3)}`, form, [0, 1, { immediate }], false),
      );
    }
  }
  return table;
}

/** GNU `as` takes the shortest immediate, then a form without a ModRM byte, then one without REX.W. */
function cost({ slots, operandSize }: EncodingForm): number {
  const ofSlot = (slot: Slot): number => {
    if (slot.role === 'immediate' || slot.role === 'branch') return slot.size * 4;
    return slot.role === 'absolute' ? 32 : slot.role === 'rm' ? 2 : 0;
  };
  return slots.reduce((sum, slot) => sum + ofSlot(slot), operandSize === 8 ? 1 : 0);
}

function isString({ slots }: EncodingForm): boolean {
  return slots.some(({ role }) => role.endsWith('-string'));
}

/** The orders and the short cuts in which a form's operands may be written. */
function arrangementsOf(form: EncodingForm): Filling[][] {
  const { code, slots } = form;
  const full = slots.map((_, index) => index);
  if (isString(form)) {
    const alone = slots.map((slot) => (slot.role === 'fixed' ? { register: slot.register } : 0));
    return slots.some(({ role }) => role === 'fixed') ? [full, alone, []] : [full, []];
  }
  if (/^(?:Xchg|Test_rm\d+_r)/.test(code)) return [full, [1, 0]];
  if (slots[1]?.role === 'one') return [full, [0, { immediate: 1 }]];
  if (/^Sh[lr]d.*CL/.test(code)) return [full, [0, 1, { register: 'cl' }]];
  if (/^Imul.*imm/.test(code)) return [full, [0, 0, 1]];
  if (/^Fn?stsw_AX/.test(code)) return [full, [{ register: 'ax' }]];
  if (/^F(?:xch|u?comp?)_st0_sti/.test(code))
    return [
      [ST0, 0],
      [ST0, ST1],
    ];
  if (/^Fu?comip?_/.test(code)) return [full, [ST0, 0], [ST0, ST1]];
  if (/^F(?!cmov).*_st0_sti/.test(code)) return [full, [ST0, 0]];
  if (/p_sti_st0/.test(code)) return [full, [0, ST0], [ST1, ST0]];
  return [full];
}

/** Each name, and whether it gives the size. */
function namesOf(form: EncodingForm, syntax: Syntax): [string, boolean][] {
  const { code, mnemonic, memorySize, operandSize } = form;
  if (isString(form)) {
    const stem = mnemonic.slice(0, -1);
    const own = syntax === 'att' ? `${stem}${SUFFIXES.get(memorySize)}` : mnemonic;
    return [
      [stem, false],
      [own, true],
    ];
  }
  const stems = stemsOf(form, syntax);
  const sized: string[] = [];
  if (/^(?:Push|Pop)f/.test(code)) sized.push(`${stems[0]}${SUFFIXES.get(operandSize)}`);
  else if (syntax === 'att') {
    sized.push(...suffixesOf(form).flatMap((suffix) => stems.map((stem) => stem + suffix)));
    if (/^Mov[sz]x/.test(code) && memorySize < operandSize) {
      const [stem, source] = [mnemonic.slice(0, 4), SUFFIXES.get(memorySize)];
      sized.push(`${stem}${source}${SUFFIXES.get(operandSize)}`, `${stem}${source}`, `${stem}x${source}`);
    }
  }
  return [
    ...stems.map((stem): [string, boolean] => [stem, false]),
    ...sized.map((name): [string, boolean] => [name, true]),
  ];
}

function stemsOf({ code, mnemonic }: EncodingForm, syntax: Syntax): string[] {
  if (/^(?:Push|Pop)f/.test(code)) return [mnemonic.replace(/q$/, '')];
  if (/^Mov_.*(?:moffs|imm64)/.test(code)) return ['mov', 'movabs'];
  if (/^Movq_.*rm64/.test(code)) return ['movq', 'movd'];
  // AT&T syntax swaps the plain and the reversed operation where the result does not go to st(0).
  const [, operation, reversed, pops] = (syntax === 'att' && /^F(sub|div)(r?)(p?)_sti_st0/.exec(code)) || [];
  if (operation) return [`f${operation}${reversed ? '' : 'r'}${pops}`];
  const [, family, condition] = /^(j|set|cmov)(\w+)$/.exec(mnemonic) ?? [];
  const synonyms = CONDITION_SYNONYMS.get(condition)?.split(' ') ?? [];
  return [mnemonic, ...synonyms.map((synonym) => family + synonym), ...(SYNONYMS.get(mnemonic)?.split(' ') ?? [])];
}

function suffixesOf({ code, mnemonic, slots, memorySize, operandSize }: EncodingForm): string[] {
  if (/_m\d+fp$/.test(code)) return [memorySize === 4 ? 's' : memorySize === 8 ? 'l' : 't'];
  if (/_m\d+int$/.test(code)) return memorySize === 8 ? ['ll', 'q'] : [memorySize === 2 ? 's' : 'l'];
  const takesNone = /^(?:F|J(?!mp_rm)|Loop|Mov[sz]x|Iret|X(?:save|rstor)|Cmpxchg\d+b|(?:Rd|Wr).sbase|Rdrand)/;
  const vector = slots.some((slot) => 'bank' in slot && (slot.bank === 'xmm' || slot.bank === 'mmx'));
  if (takesNone.test(code) || (vector && !/^cvt.*si/.test(mnemonic))) return [];
  if (slots.length === 0 && !/^(?:Retn|Leave)/.test(code)) return [];
  const sizes = slots.flatMap((slot) =>
    ('bank' in slot && slot.bank === 'general') || (slot.role === 'fixed' && slot.register !== 'dx') ? slot.size : [],
  );
  const suffix = SUFFIXES.get(mnemonic === 'crc32' ? memorySize : operandSize || sizes[0]);
  return suffix ? [suffix] : [];
}
