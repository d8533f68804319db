export { add, compare, divide, fusedMultiplyAdd, multiply, squareRoot, subtract } from './arithmetic';
export type { BinaryOperation, Ordering } from './arithmetic';
export { FloatFlag, type FloatContext, type NanRules, type Rounding } from './context';
export { convert, fromInteger, roundToIntegral, toInteger, type IntegerType } from './conversions';
export { acceptOperand, unpack, type Exact } from './exact';
export { DOUBLE, EXTENDED, Format, HALF, SINGLE, type FloatClass } from './format';
export { invalid, propagateNan } from './nans';
export { round } from './round';
