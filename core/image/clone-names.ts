import { sourceName } from './source-names';

/** What GCC and LLVM add to the name of a function that they have copied, cut up or only renamed. */
const SUFFIXES = /(?:\.(?:isra|constprop|specialized|argprom|argelim|part|cold|lto_priv|llvm|__uniq|localalias|\d+))+$/;
const REARRANGING = /\.(?:isra|constprop|specialized|argprom|argelim)\b/;
const CONSTRUCTOR = /(?:^|::)(\w+)::~?\1$/;
const VARIANT = /(?<=[CD])[0-5](?=[EIB])/;

export interface CloneName {
  /** The name without those suffixes. */
  readonly original: string;
  /** A `part` is the rest of a function, which its first half calls. `cold` code is only ever jumped to. */
  readonly role: 'whole' | 'part' | 'cold';
  /** The compiler may have dropped or changed its parameters. */
  readonly isRearranged: boolean;
}

export function readCloneName(name: string): CloneName {
  const suffixes = SUFFIXES.exec(name)?.[0] ?? '';
  const role = suffixes.includes('.cold') ? 'cold' : suffixes.includes('.part') ? 'part' : 'whole';
  return { original: name.slice(0, name.length - suffixes.length), role, isRearranged: REARRANGING.test(suffixes) };
}

/** Which of the ABI's forms of a constructor or destructor this is. One may do its work by way of a higher one. */
export function variantOf(name: string): number | undefined {
  const digit = VARIANT.exec(name)?.[0];
  return digit !== undefined && CONSTRUCTOR.test(sourceName(readCloneName(name).original)) ? Number(digit) : undefined;
}

/** The same for all the symbols that are made from one function. */
export function familyOf(name: string): string {
  const { original } = readCloneName(name);
  return variantOf(name) === undefined ? original : original.replace(VARIANT, '');
}
