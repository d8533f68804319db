import type { Helper } from '../micro-ops';

/** `eax`, `ebx`, `ecx` and `edx`. */
type Answer = readonly [number, number, number, number];

function bits(positions: Readonly<Record<string, number>>): number {
  return Object.values(positions).reduce((word, position) => word + 2 ** position, 0);
}

/** Leaf 1's `edx`, which Linux passes on as `AT_HWCAP`. */
export const BASIC_FEATURES = bits({
  fpu: 0,
  tsc: 4,
  cx8: 8,
  cmov: 15,
  clflush: 19,
  mmx: 23,
  fxsr: 24,
  sse: 25,
  sse2: 26,
});
const V2_FEATURES = bits({ sse3: 0, ssse3: 9, cx16: 13, sse41: 19, sse42: 20, popcnt: 23 });

function words(text: string, count: number): number[] {
  const bytes = new Uint8Array(4 * count);
  bytes.set(Array.from(text, (character) => character.charCodeAt(0)));
  return Array.from({ length: count }, (_, index) => new DataView(bytes.buffer).getUint32(4 * index, true));
}

const CACHE_LINE = 64;

function cache(type: 'data' | 'instruction' | 'unified', level: number, kibibytes: number, ways: number): Answer {
  const typeNumber = { data: 1, instruction: 2, unified: 3 }[type];
  const sets = (kibibytes * 1024) / ways / CACHE_LINE;
  return [typeNumber | (level << 5) | 0x100, ((ways - 1) << 22) | (CACHE_LINE - 1), sets - 1, 0];
}

const CACHES = [
  cache('data', 1, 32, 8),
  cache('instruction', 1, 32, 8),
  cache('unified', 2, 256, 8),
  cache('unified', 3, 8192, 16),
];

// glibc reads no features from a vendor that it does not know, so this is a Nehalem, the first x86-64-v2 processor.
const VENDOR = words('GenuineIntel', 3);
const NEHALEM = 0x106a5;
const BRAND = words('Sigstep x86-64-v2', 12);
const CACHE_LEAF = 4;
const EXTENDED = 0x8000_0000;

const LEAVES = new Map<number, readonly number[]>([
  [0, [CACHE_LEAF, VENDOR[0], VENDOR[2], VENDOR[1]]],
  [1, [NEHALEM, (1 << 16) | ((CACHE_LINE / 8) << 8), V2_FEATURES, BASIC_FEATURES]],
  // One descriptor, which says to ask the cache leaf.
  [2, [0xff01, 0, 0, 0]],
  [EXTENDED, [EXTENDED + 8, 0, 0, 0]],
  [EXTENDED + 1, [0, 0, bits({ lahf: 0, lzcnt: 5 }), bits({ syscall: 11, noExecute: 20, longMode: 29 })]],
  [EXTENDED + 2, BRAND.slice(0, 4)],
  [EXTENDED + 3, BRAND.slice(4, 8)],
  [EXTENDED + 4, BRAND.slice(8)],
  // The level 2 cache again, and the widths of virtual and physical addresses.
  [EXTENDED + 6, [0, 0, (256 << 16) | (6 << 12) | CACHE_LINE, 0]],
  [EXTENDED + 8, [(48 << 8) | 40, 0, 0, 0]],
]);

export const CPUID: Helper = {
  name: 'cpuid',
  run([leaf, subleaf]) {
    const answer = Number(leaf) === CACHE_LEAF ? CACHES[Number(subleaf)] : LEAVES.get(Number(leaf));
    return (answer ?? [0, 0, 0, 0]).map(BigInt);
  },
};
