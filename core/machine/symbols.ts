import type { ImageSymbol, Module, SourceLine } from '../image/image';
import type { Location } from '../scenario/scenario';
import { type Address, hex } from '../support/architecture';

/* Names and addresses across the modules that a process has loaded. */

export function findSymbol(
  modules: readonly Module[],
  name: string,
): { module: Module; symbol: ImageSymbol } | undefined {
  for (const module of modules) {
    const symbol = module.image.symbols.find(name);
    if (symbol) return { module, symbol };
  }
  return undefined;
}

export function symbolAddress(modules: readonly Module[], name: string): Address | undefined {
  const found = findSymbol(modules, name);
  return found && found.module.bias + found.symbol.address;
}

/** None while the library that holds it is not loaded; several for a line that was inlined or unrolled. */
export function addressesOf(modules: readonly Module[], location: Location): Address[] {
  if (location.kind === 'symbol') {
    const address = symbolAddress(modules, location.symbol);
    return address === undefined ? [] : [address + location.offset];
  }
  return modules.flatMap(
    ({ image, bias }) => image.lines.find(location.file, location.line)?.addresses.map((at) => at + bias) ?? [],
  );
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

/** As `work+12`, or as a number where no symbol is near. */
export function describeAddress(modules: readonly Module[], address: Address): string {
  const symbol = symbolAt(modules, address);
  if (!symbol) return hex(address);
  return symbol.offset === 0 ? symbol.name : `${symbol.name}+${symbol.offset}`;
}

export function sourceAt(modules: readonly Module[], address: Address): readonly SourceLine[] {
  const module = moduleAt(modules, address);
  return module?.image.lines.at(address - module.bias) ?? [];
}
