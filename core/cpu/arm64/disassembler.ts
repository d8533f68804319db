import type { Disassembler } from '../instruction-set';

let loading: Promise<Disassembler> | undefined;

async function load(): Promise<Disassembler> {
  const capstone = await (await import('@alexaltea/capstone-js')).default();
  const decoder = new capstone.Capstone(capstone.ARCH_ARM64, capstone.MODE_LITTLE_ENDIAN);
  return (bytes, address) => {
    if (bytes.length < 4) return undefined;
    try {
      const [{ mnemonic, op_str }] = decoder.disasm(bytes.subarray(0, 4), BigInt.asUintN(64, BigInt(address)));
      return { length: 4, text: `${mnemonic} ${op_str}`.trimEnd() };
    } catch (error) {
      if (typeof error === 'string') return undefined;
      throw error;
    }
  };
}

/** Capstone is 3 MB of WebAssembly, which only a person who looks at disassembly should wait for. */
export function loadDisassembler(): Promise<Disassembler> {
  return (loading ??= load());
}
