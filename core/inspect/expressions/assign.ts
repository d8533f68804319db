import { InputError } from '../../support/diagnostic';
import { bitsOf, type Datum } from '../values/datum';
import { parseFloatBits } from '../values/floats';
import { formatOf } from './arithmetic';
import { isInteger } from './base-types';
import type { NameScope } from './name-scope';
import { cast } from './operators';
import { read } from './term';
import { reading, TypedExpression } from './typed-expression';

/** An edit box starts with the value as it was shown, such as `99 'c'` or `0x401000 <main>`. */
const SHOWN_AFTER_NUMBER = /(?<=^-?\d\w*) (?:'.+'|".*"(?:\.\.\.)?|<[^<>]+>)$/;
const PLAIN_FLOAT = /^(?![+-]?0\d+$)[+-]?(?:inf|nan|[\d.]+(?:e[+-]?\d+)?)$/i;
const PLAIN_INTEGER = /^[+-]?\d\w*$/;

/** Does as C's `=` does to a scalar. Throws an `InputError`, with nothing changed, if that is not possible. */
export function assign(datum: Datum, typed: string, scope: NameScope): void {
  const text = typed.trim().replace(SHOWN_AFTER_NUMBER, '');
  const { type, storage } = datum;
  const format = type.kind === 'float' ? formatOf(type, storage.frame.instructionSet.architecture) : undefined;
  // The digits that a long double shows would not survive being a double on the way.
  const exact = format && PLAIN_FLOAT.test(text) ? parseFloatBits(format, text) : undefined;
  const enumerator = type.kind === 'enum' ? type.enumerators().find(({ name }) => name === text) : undefined;
  storage.write(format?.bits ?? bitsOf(datum), exact ?? enumerator?.value ?? converted(datum, text, scope));
}

function converted(datum: Datum, text: string, scope: NameScope): bigint {
  const term = new TypedExpression(text).term(scope);
  if (PLAIN_INTEGER.test(text) && isInteger(term.type) && !['float', 'boolean'].includes(datum.type.kind)) {
    // A number that is written out and would lose bits is a slip.
    const [{ value }, bits] = [read(term), bitsOf(datum)];
    if (BigInt.asUintN(bits, value) !== value && BigInt.asIntN(bits, value) !== value) {
      throw new InputError(`${text} does not fit in ${bits} bits.`);
    }
  }
  return reading(() => read(cast(term, datum.type)).value);
}
