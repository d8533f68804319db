import type * as Iced from 'iced-x86';

let loaded: typeof Iced | undefined;

/** iced-x86, loaded on first use: it compiles a large WebAssembly module, which ARM64 runs should not wait for. */
export function iced(): typeof Iced {
  return (loaded ??= require('iced-x86') as typeof Iced);
}
