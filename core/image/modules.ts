import { basename } from 'pathe';
import type { ImageSymbol, Module, SourceLine } from '../image/image';
import { sourceName } from '../image/source-names';
import { symbolsNamed } from '../image/symbol-lookup';
import { type Address, hex } from '../support/architecture';

/* Names and addresses across the modules that a process has loaded. */

/** By a name as a user writes it, if that means one symbol of its module. A library that is loaded later never changes it. */
export function findSymbol(
  modules: readonly Module[],
  name: string,
): { module: Module; symbol: ImageSymbol } | undefined {
  const found = symbolsNamed(modules, name);
  if (found.length === 0 || found.at(1)?.owner === found[0].owner) return undefined;
  return { module: found[0].owner, symbol: found[0].symbol };
}

/** By the linker's name alone, which tells overloads apart. */
export function symbolAddress(modules: readonly Module[], name: string): Address | undefined {
  for (const { image, bias } of modules) {
    const symbol = image.symbols.find(name);
    if (symbol) return bias + symbol.address;
  }
  return undefined;
}

export function moduleAt(modules: readonly Module[], address: Address): Module | undefined {
  return modules.find(({ image, bias }) =>
    image.segments.some(
      (segment) => address - bias >= segment.address && address - bias < segment.address + segment.size,
    ),
  );
}

export function symbolAt(modules: readonly Module[], address: Address): { name: string; offset: number } | undefined {
  const module = moduleAt(modules, address);
  const symbol = module?.image.symbols.nearest(address - module.bias);
  return module && symbol && { name: symbol.name, offset: address - module.bias - symbol.address };
}

/** As `work+12`, outside any symbol as `libc.so.6+0x8aeec`, and outside any module as a number. */
export function describeAddress(modules: readonly Module[], address: Address): string {
  const symbol = symbolAt(modules, address);
  if (symbol) return sourceName(symbol.name) + (symbol.offset === 0 ? '' : `+${symbol.offset}`);
  const module = moduleAt(modules, address);
  return module ? `${basename(module.image.path)}+${hex(address - module.bias)}` : hex(address);
}

export function sourceAt(modules: readonly Module[], address: Address): readonly SourceLine[] {
  const module = moduleAt(modules, address);
  return module?.image.lines.at(address - module.bias) ?? [];
}
