declare module '@alexaltea/capstone-js' {
  interface Decoder {
    /** Throws a string when the bytes are no instruction. */
    disasm(bytes: ArrayLike<number>, address: bigint): { mnemonic: string; op_str: string }[];
  }

  export default function loadCapstone(): Promise<{
    ARCH_ARM64: number;
    MODE_LITTLE_ENDIAN: number;
    Capstone: new (architecture: number, mode: number) => Decoder;
  }>;
}
