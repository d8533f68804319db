import { leb128, littleEndian } from '../bytes';
import { numberOf, signed } from '../evaluator';
import { alignForInstruction } from '../instructions';
import { fieldError, type OperandField, splitFields, stringBytes } from '../source/operands';
import type { Site } from '../source/statement';
import type { SymbolValue } from '../symbols';
import type { Workspace } from '../workspace';
import type { Directive, Directives } from './directive';
import { DOUBLE, EXTENDED, floatBytes, type FloatFormat, SINGLE } from './floats';

/** Integers, floating-point numbers and strings. */
export function dataDirectives(workspace: Workspace): Directives {
  const { output, evaluator, problems, dialect } = workspace;

  const each =
    (emit: (site: Site, field: OperandField) => void): Directive =>
    (site) => {
      // A compiler's debug information describes its own source, which the scenario does not hold.
      if (output.current.section.name.startsWith('.debug')) return;
      const fields = splitFields(site.operands);
      workspace.statements.spend(Math.max(0, fields.length - 1));
      for (const field of fields) {
        try {
          emit(site, field);
        } catch (error) {
          if (field.to === site.operands.length) throw error;
          problems.report(site, error);
        }
      }
    };

  const emitBytes = (site: Site, bytes: Uint8Array, scalar = false): void => {
    const size = bytes.length;
    output.note({ site, place: output.emit(site, size, bytes), size, kind: 'data' }, scalar);
  };

  const integerBytes = (site: Site, field: OperandField, value: SymbolValue | undefined, size: number): Uint8Array => {
    if (value?.block?.section.flags.threadLocal) throw fieldError(field, 'A thread-local has no fixed address');
    const number = value ? numberOf(value) : 0n;
    const range = 1n << BigInt(8 * size);
    const wrapped = size < 8 && number < 2n ** 64n ? signed(number) : number;
    if (wrapped >= range || wrapped <= -range) {
      const message = `${number} does not fit in ${size === 1 ? 'a byte' : `${size} bytes`}`;
      if (value?.block) throw fieldError(field, `The address ${message}`);
      problems.warn(site, `${message}, and is cut short`);
    }
    return littleEndian(number, size);
  };

  const integers = (size: number, kind: 'data' | 'instruction' = 'data'): Directive =>
    each((site, field) => {
      if (kind === 'instruction') alignForInstruction(workspace, site);
      const expression = workspace.parse(site, field.from, field.to);
      const value = evaluator.evaluate(expression);
      const content =
        value && !value.block
          ? integerBytes(site, field, value, size)
          : () => integerBytes(site, field, evaluator.evaluate(expression), size);
      output.note({ site, place: output.emit(site, size, content), size, kind }, kind === 'data' && size <= 8);
    });

  const variableLength = (isSigned: boolean): Directive =>
    each((site, field) => {
      const expression = workspace.parse(site, field.from, field.to);
      const encode = (): Uint8Array => Uint8Array.from(leb128(evaluator.number(expression) ?? 0n, isSigned));
      const value = evaluator.evaluate(expression);
      if (value && !value.block) return emitBytes(site, Uint8Array.from(leb128(value.offset, isSigned)));
      const place = output.emitTail(site, (_, firstPass) => (firstPass ? 1 : encode().length), encode);
      output.note({ site, place, kind: 'data' });
    });

  const floats = (format: FloatFormat): Directive =>
    each((site, field) => emitBytes(site, floatBytes(field, format, workspace.expandedText), format !== EXTENDED));

  const strings = (width: number, terminated: boolean): Directive =>
    each((site, field) => {
      const characters = stringBytes(field);
      const bytes = new Uint8Array((characters.length + Number(terminated)) * width);
      characters.forEach((character, index) => (bytes[index * width] = character));
      emitBytes(site, bytes);
    });

  return {
    ...dialect.dataDirectives({ integers, floats }),
    'byte dc.b': integers(1),
    'short hword 2byte dc dc.w': integers(2),
    'int long 4byte dc.l': integers(4),
    'quad 8byte dc.a': integers(8),
    octa: integers(16),
    uleb128: variableLength(false),
    sleb128: variableLength(true),
    'float single dc.s': floats(SINGLE),
    'double dc.d': floats(DOUBLE),
    ascii: strings(1, false),
    'asciz string string8': strings(1, true),
    string16: strings(2, true),
    string32: strings(4, true),
    string64: strings(8, true),
  };
}
