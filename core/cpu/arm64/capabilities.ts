const FP = 1n << 0n;
const ASIMD = 1n << 1n;
const CRC32 = 1n << 7n;
const ATOMICS = 1n << 8n;
const ASIMDRDM = 1n << 12n;

/** Linux's `AT_HWCAP`: ARMv8.1-A without the cryptographic extension. */
export const HWCAP = FP | ASIMD | CRC32 | ATOMICS | ASIMDRDM;
export const HWCAP2 = 0n;
