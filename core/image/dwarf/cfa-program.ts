import type { Address } from '../../support/architecture';
import { ByteReader, DamagedData, unlessDamaged } from '../byte-reader';
import type { RegisterRule, UnwindRow } from '../image';

/** One routine's call frame instructions, with what its CIE says. */
export interface CfaProgram {
  readonly start: Address;
  readonly initialInstructions: Uint8Array;
  readonly instructions: Uint8Array;
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readonly returnColumn: number;
  readonly signalFrame: boolean;
}

const enum Op {
  Nop = 0x00,
  SetLocation = 0x01,
  Advance1 = 0x02,
  Advance2 = 0x03,
  Advance4 = 0x04,
  OffsetExtended = 0x05,
  RestoreExtended = 0x06,
  Undefined = 0x07,
  SameValue = 0x08,
  Register = 0x09,
  RememberState = 0x0a,
  RestoreState = 0x0b,
  DefineCfa = 0x0c,
  DefineCfaRegister = 0x0d,
  DefineCfaOffset = 0x0e,
  DefineCfaExpression = 0x0f,
  Expression = 0x10,
  OffsetSigned = 0x11,
  DefineCfaSigned = 0x12,
  DefineCfaOffsetSigned = 0x13,
  ValueOffset = 0x14,
  ValueOffsetSigned = 0x15,
  ValueExpression = 0x16,
  NegateReturnAddressState = 0x2d,
  ArgumentsSize = 0x2e,
  NegativeOffset = 0x2f,
  // These three hold an operand in their low six bits.
  Advance = 0x40,
  Offset = 0x80,
  Restore = 0xc0,
}

const MAX_REMEMBERED_STATES = 1024;
const MAX_REGISTER = 255;

/** The rules in force at an address of the routine. Undefined if its instructions make no sense. */
export function unwindRowAt(program: CfaProgram, address: Address): UnwindRow | undefined {
  return unlessDamaged(() => new RowBuilder(program).rowAt(address));
}

interface State {
  register?: number;
  offset: number;
  expression?: Uint8Array;
  readonly rules: Map<number, RegisterRule>;
}

class RowBuilder {
  private location: Address;
  private state: State = { offset: 0, rules: new Map() };
  private initialRules: ReadonlyMap<number, RegisterRule> = new Map();
  private readonly remembered: State[] = [];

  constructor(private readonly program: CfaProgram) {
    this.location = program.start;
  }

  rowAt(address: Address): UnwindRow | undefined {
    const { initialInstructions, instructions, returnColumn, signalFrame } = this.program;
    this.run(initialInstructions, address);
    this.initialRules = new Map(this.state.rules);
    this.run(instructions, address);
    const { register, offset, expression, rules } = this.state;
    const cfa = expression ? { expression } : register === undefined ? undefined : { register, offset };
    return cfa && { cfa, registers: rules, returnColumn, signalFrame };
  }

  private run(instructions: Uint8Array, address: Address): void {
    const reader = new ByteReader(instructions);
    while (!reader.done && this.location <= address) {
      const byte = reader.u8();
      this.execute(byte & 0xc0 || byte, byte & 0x3f, reader);
    }
  }

  private execute(op: Op, operand: number, reader: ByteReader): void {
    const { codeAlignment, dataAlignment } = this.program;
    const { state } = this;
    const unsigned = (): number => reader.uleb() * dataAlignment;
    const signed = (): number => reader.sleb() * dataAlignment;
    const block = (): Uint8Array => reader.take(reader.uleb());
    switch (op) {
      case Op.Nop:
      case Op.NegateReturnAddressState: // The processor has no pointer authentication, so no address is ever signed.
        return;
      case Op.ArgumentsSize:
        reader.uleb();
        return;
      case Op.SetLocation:
        this.location = reader.u64();
        return;
      case Op.Advance:
        this.location += operand * codeAlignment;
        return;
      case Op.Advance1:
      case Op.Advance2:
      case Op.Advance4:
        this.location += reader.uint(1 << (op - Op.Advance1)) * codeAlignment;
        return;
      case Op.Offset:
        return this.set(operand, { kind: 'offset', offset: unsigned() });
      case Op.OffsetExtended:
        return this.set(reader.uleb(), { kind: 'offset', offset: unsigned() });
      case Op.OffsetSigned:
        return this.set(reader.uleb(), { kind: 'offset', offset: signed() });
      case Op.NegativeOffset:
        return this.set(reader.uleb(), { kind: 'offset', offset: -unsigned() });
      case Op.ValueOffset:
        return this.set(reader.uleb(), { kind: 'value-offset', offset: unsigned() });
      case Op.ValueOffsetSigned:
        return this.set(reader.uleb(), { kind: 'value-offset', offset: signed() });
      case Op.Undefined:
        return this.set(reader.uleb(), { kind: 'undefined' });
      case Op.SameValue:
        return this.set(reader.uleb(), { kind: 'same' });
      case Op.Register:
        return this.set(reader.uleb(), { kind: 'register', register: reader.uleb() });
      case Op.Expression:
        return this.set(reader.uleb(), { kind: 'expression', expression: block() });
      case Op.ValueExpression:
        return this.set(reader.uleb(), { kind: 'value-expression', expression: block() });
      case Op.Restore:
        return this.restore(operand);
      case Op.RestoreExtended:
        return this.restore(reader.uleb());
      case Op.RememberState:
        if (this.remembered.length >= MAX_REMEMBERED_STATES) throw new DamagedData('too many remembered states');
        this.remembered.push({ ...state, rules: new Map(state.rules) });
        return;
      case Op.RestoreState:
        this.state = this.remembered.pop() ?? state;
        return;
      case Op.DefineCfa:
      case Op.DefineCfaSigned:
      case Op.DefineCfaRegister:
        state.expression = undefined;
        state.register = reader.uleb();
        if (op !== Op.DefineCfaRegister) state.offset = op === Op.DefineCfa ? reader.uleb() : signed();
        return;
      case Op.DefineCfaOffset:
        state.offset = reader.uleb();
        return;
      case Op.DefineCfaOffsetSigned:
        state.offset = signed();
        return;
      case Op.DefineCfaExpression:
        state.expression = block();
        return;
      default:
        throw new DamagedData('unknown call frame instruction');
    }
  }

  private set(register: number, rule: RegisterRule): void {
    if (register <= MAX_REGISTER) this.state.rules.set(register, rule);
  }

  private restore(register: number): void {
    const rule = this.initialRules.get(register);
    if (rule) this.set(register, rule);
    else this.state.rules.delete(register);
  }
}
