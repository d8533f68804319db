import type { Disassembler } from '../../cpu/instruction-set';
import type { SourceLine } from '../../image/image';
import { describeAddress, sourceAt, symbolAt } from '../../image/modules';
import { sourceName } from '../../image/source-names';
import type { Address } from '../../support/architecture';
import type { Viewpoint } from '../evaluation/viewpoint';

export interface Listed {
  /** Below zero before the start of memory, since a listing is always as long as was asked. */
  readonly address: Address;
  readonly bytes: Uint8Array;
  /** Absent where nothing is mapped, or the bytes are no instruction. */
  readonly text?: string;
  readonly symbol?: string;
  readonly source?: SourceLine;
}

/** Lists `count` instructions, from the one that lies `skip` instructions after (or before) an address. */
export function disassemble(
  view: Viewpoint,
  decode: Disassembler,
  address: Address,
  skip: number,
  count: number,
): Listed[] {
  const lister = new Lister(view, decode);
  const listed = skip < 0 ? lister.before(address, -skip) : [];
  for (let next = address; listed.length < Math.max(skip, 0) + count;) {
    listed.push(lister.at(next));
    next += lister.lengthOf(listed[listed.length - 1]);
  }
  return listed.slice(Math.max(skip, 0), Math.max(skip, 0) + count);
}

/** Follows each address that lies in a symbol with its name, as in `bl #0x400040 <twice>`. */
export function namingAddresses({ thread }: Viewpoint, decode: Disassembler): Disassembler {
  const { modules } = thread.process;
  const named = (number: string): string =>
    symbolAt(modules, Number(number)) ? `${number} <${describeAddress(modules, Number(number))}>` : number;
  return (...args) => {
    const instruction = decode(...args);
    return instruction && { ...instruction, text: instruction.text.replace(/(?<!-)\b0x[0-9a-f]{1,12}\b/gi, named) };
  };
}

class Lister {
  private readonly longest: number;
  private readonly shortest: number;
  private readonly syntaxes: ReadonlyMap<Address, 'att' | 'intel'>;

  constructor(
    private readonly view: Viewpoint,
    private readonly decode: Disassembler,
  ) {
    const { instructionSet, scenario } = view.machine;
    this.longest = instructionSet.maxInstructionLength;
    this.shortest = instructionSet.minInstructionLength;
    const written = scenario.code.kind === 'assembly' ? scenario.code.assembly.instructions : [];
    this.syntaxes = new Map(written.map(({ address, syntax }) => [address, syntax]));
  }

  lengthOf({ bytes }: Listed): number {
    return bytes.length || this.shortest;
  }

  at(address: Address, room = this.longest): Listed {
    const { modules } = this.view.thread.process;
    const fetched = address < 0 ? new Uint8Array() : this.view.space.peek(address, Math.min(room, this.longest));
    const instruction = fetched.length > 0 ? this.decode(fetched, address, this.syntaxes.get(address)) : undefined;
    const bytes = fetched.subarray(0, instruction?.length ?? this.shortest);
    if (!instruction) return { address, bytes };
    const symbol = symbolAt(modules, address);
    const source = sourceAt(modules, address).at(0);
    return {
      address,
      bytes,
      text: instruction.text,
      symbol: symbol?.offset === 0 ? sourceName(symbol.name) : undefined,
      source,
    };
  }

  /** Code cannot be decoded backward, so this decodes forward from a symbol, or from far enough back to fall in step. */
  before(end: Address, count: number): Listed[] {
    let listed: Listed[] = [];
    for (let limit = end; listed.length < count;) {
      const reach = (count - listed.length + 8) * this.longest;
      const offset = (symbolAt(this.view.thread.process.modules, limit - 1)?.offset ?? Infinity) + 1;
      const start = limit - (offset <= reach && offset % this.shortest === 0 ? offset : reach);
      const stretch: Listed[] = [];
      for (let next = start; next < limit; next += this.lengthOf(stretch[stretch.length - 1])) {
        stretch.push(this.at(next, limit - next));
      }
      listed = [...stretch, ...listed];
      limit = start;
    }
    return listed.slice(-count);
  }
}
