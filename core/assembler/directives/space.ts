import { littleEndian, repeated } from '../bytes';
import { numberOf } from '../evaluator';
import { MAX_ALIGNMENT } from '../limits';
import { addressOf, type BlockOffset } from '../sections';
import { expectFields, fieldError, type OperandField } from '../source/operands';
import type { Site } from '../source/statement';
import type { Workspace } from '../workspace';
import type { Directive, Directives } from './directive';

type Filler = (size: number) => Uint8Array;

export function checkedAlignment(field: OperandField, alignment: number): number {
  if (alignment > MAX_ALIGNMENT) throw fieldError(field, `An alignment can be at most ${MAX_ALIGNMENT} bytes`);
  if (alignment !== 0 && (alignment < 1 || (alignment & (alignment - 1)) !== 0)) {
    throw fieldError(field, 'An alignment must be a power of 2');
  }
  return Math.max(1, alignment);
}

/** `.org`, and `. = ADDRESS`. */
export function moveTo(workspace: Workspace, site: Site, field: OperandField, fill?: Filler): void {
  const { output, evaluator } = workspace;
  const { section } = output.current;
  const expression = workspace.parse(site, field.from, field.to);
  const gap = (place: BlockOffset): number => {
    const value = evaluator.evaluate(expression);
    if (!value) return 0;
    if (value.block && value.block.section !== section) throw fieldError(field, 'This lies in another section');
    const size = Number(numberOf(value)) + (value.block ? 0 : section.address) - addressOf(place);
    if (size < 0) throw fieldError(field, `This would move back over ${-size} bytes`);
    return size;
  };
  const content = (size: number): Uint8Array => {
    gap(place);
    return fill?.(size) ?? new Uint8Array(0);
  };
  const place = output.emitTail(site, gap, content, true);
  output.note({ site, place, kind: 'data' });
}

/** Gaps and alignment. */
export function spaceDirectives(workspace: Workspace): Directives {
  const { output, evaluator, dialect, target } = workspace;

  const optional = (site: Site, field: OperandField | undefined): bigint | undefined =>
    field?.text ? workspace.constant(site, field) : undefined;

  const filler = (value: bigint | undefined, width = 1): Filler | undefined =>
    value ? (size) => repeated(littleEndian(value, width), size) : undefined;

  const reserve = (site: Site, count: OperandField, width: number, fill: Filler | undefined): void => {
    const expression = workspace.parse(site, count.from, count.to);
    const measure = (): number => {
      const size = Number(evaluator.number(expression) ?? 0n) * width;
      if (size < 0) throw fieldError(count, 'The count is negative');
      return size;
    };
    if (evaluator.number(expression) !== undefined) {
      const size = measure();
      return output.note({ site, place: output.emit(site, size, fill && (() => fill(size))), size, kind: 'data' });
    }
    const content = (size: number): Uint8Array => {
      measure();
      return fill?.(size) ?? new Uint8Array(0);
    };
    const place = output.emitTail(site, (_, firstPass) => (firstPass ? 0 : measure()), content);
    output.note({ site, place, kind: 'data' });
  };

  const align =
    (inBits: boolean, width = 1): Directive =>
    (site) => {
      const [amount, fillField, mostField] = expectFields(site, `${inBits ? 'POWER' : 'BYTES'}[, FILL[, MOST]]`);
      const number = Number(workspace.constant(site, amount));
      const alignment = checkedAlignment(amount, inBits ? 2 ** number : number);
      // To GNU `as`, a comma with nothing after it is a fill of 0, and two commas leave the fill out.
      const value = optional(site, fillField) ?? (fillField && !mostField ? 0n : undefined);
      const most = Number(optional(site, mostField) ?? 0n);
      const asksForNops = value === undefined || (width === 1 && value === dialect.nopByte);
      const nops = asksForNops && output.current.section.executable;
      if (alignment === 1) return;
      const fill = nops ? (size: number) => target.padding(size) : filler(value, width);
      output.note({ site, place: output.align(site, alignment, fill, most > 0 ? most : Infinity), kind: 'padding' });
    };

  return {
    'skip space zero': (site) => {
      const [count, value] = expectFields(site, 'SIZE[, FILL]');
      reserve(site, count, 1, filler(optional(site, value)));
    },
    fill: (site) => {
      const [count, widthField, value] = expectFields(site, 'COUNT[, SIZE[, VALUE]]');
      const width = widthField ? Number(workspace.constant(site, widthField)) : 1;
      if (width < 0 || width > 8) throw fieldError(widthField, 'The size must be from 0 to 8');
      // GNU `as` takes only four bytes of the value, whatever the size.
      reserve(site, count, width, filler(BigInt.asUintN(32, optional(site, value) ?? 0n), width));
    },
    org: (site) => {
      const [offset, value] = expectFields(site, 'OFFSET[, FILL]');
      moveTo(workspace, site, offset, filler(optional(site, value)));
    },
    align: align(dialect.alignsByPower),
    balign: align(false),
    balignw: align(false, 2),
    balignl: align(false, 4),
    p2align: align(true),
    p2alignw: align(true, 2),
    p2alignl: align(true, 4),
  };
}
