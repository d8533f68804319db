import { type Code, Control, Local, unsigned } from './code';

export interface Signature {
  readonly parameters: readonly number[];
  readonly results: readonly number[];
}

/** Hands out a function's parameters and locals. */
export class Locals {
  readonly types: number[] = [];
  readonly parameters: Local[];

  constructor(readonly signature: Signature) {
    this.parameters = signature.parameters.map((_, index) => new Local(index));
  }

  add(type: number): Local {
    return new Local(this.parameters.length + this.types.push(type) - 1);
  }
}

export interface WasmFunction {
  /** It is exported under this name. */
  readonly name: string;
  readonly locals: Locals;
  readonly body: Code;
}

/** Everything is imported from `host`: `memory`, `table` and the functions, which are numbered before its own. */
export interface WasmModule {
  /** These get the first type numbers, for indirect calls. If there are none, no table is imported. */
  readonly tableSignatures?: readonly Signature[];
  readonly imports?: Readonly<Record<string, Signature>>;
  readonly functions: readonly WasmFunction[];
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const Section = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 } as const;
const Kind = { function: 0, table: 1, memory: 2 } as const;
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const NO_LIMITS = [0, 0];
/** Promising this much lets V8 leave out the checks on accesses at constant offsets below it. */
export const MIN_MEMORY_PAGES = 16;
const PADDED_SIZE_BYTES = 5;

const list = (items: readonly Code[]): Code => [unsigned(items.length), items];
const text = (name: string): Code => list(Array.from(name, (letter) => letter.charCodeAt(0)));

export function compileModule({ tableSignatures = [], imports = {}, functions }: WasmModule): WebAssembly.Module {
  const signatures = [
    ...new Set([...tableSignatures, ...Object.values(imports), ...functions.map(({ locals }) => locals.signature)]),
  ];
  const typeOf = (signature: Signature): Code => unsigned(signatures.indexOf(signature));
  const imported = Object.entries(imports).map(([name, type]): Code => [text(name), Kind.function, typeOf(type)]);
  const firstOwn = imported.length;
  imported.push([text('memory'), Kind.memory, [0, MIN_MEMORY_PAGES]]);
  if (tableSignatures.length > 0) imported.push([text('table'), Kind.table, FUNCTION_REFERENCE, NO_LIMITS]);

  const output = new ByteWriter();
  const section = (id: number, items: readonly Code[]): void => output.write(id).sized(() => output.write(list(items)));
  output.write(HEADER);
  section(
    Section.types,
    signatures.map(({ parameters, results }) => [FUNCTION_TYPE, list(parameters), list(results)]),
  );
  section(
    Section.imports,
    imported.map((item) => [text('host'), item]),
  );
  section(
    Section.functions,
    functions.map(({ locals }) => typeOf(locals.signature)),
  );
  section(
    Section.exports,
    functions.map(({ name }, index) => [text(name), Kind.function, unsigned(firstOwn + index)]),
  );
  output.write(Section.code).sized(() => {
    output.write(unsigned(functions.length));
    for (const { locals, body } of functions) {
      output.sized(() => output.write([list(locals.types.map((type) => [1, type])), body, Control.end]));
    }
  });
  return new WebAssembly.Module(output.written());
}

class ByteWriter {
  private bytes = new Uint8Array(4096);
  private length = 0;

  write(code: Code): this {
    if (typeof code === 'number') this.push(code);
    else {
      for (let index = 0; index < code.length; index++) {
        const part = code[index];
        if (typeof part === 'number') this.push(part);
        else this.write(part);
      }
    }
    return this;
  }

  /** Puts the contents' size before them, padded so that it can be filled in afterwards. */
  sized(writeContents: () => void): void {
    const start = this.length;
    this.write([0x80, 0x80, 0x80, 0x80, 0]);
    writeContents();
    const size = this.length - start - PADDED_SIZE_BYTES;
    for (let index = 0; index < PADDED_SIZE_BYTES; index++) this.bytes[start + index] |= (size >>> (7 * index)) & 0x7f;
  }

  written(): Uint8Array<ArrayBuffer> {
    return this.bytes.subarray(0, this.length);
  }

  private push(byte: number): void {
    if (this.length === this.bytes.length) {
      const larger = new Uint8Array(this.length * 4);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[this.length++] = byte;
  }
}
