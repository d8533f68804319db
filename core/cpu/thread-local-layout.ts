/** ELF's two variants: an executable's block lies above a control block at the thread pointer, or ends below it. */
export type ThreadLocalLayout =
  { readonly side: 'above'; readonly controlBlockSize: number } | { readonly side: 'below' };

/** Where an executable's block starts, from the thread pointer. The linker compiles this into the code. */
export function threadLocalBlockOffset(
  layout: ThreadLocalLayout,
  { address, size, alignment }: { readonly address: number; readonly size: number; readonly alignment: number },
): number {
  const modulo = (value: number): number => ((value % alignment) + alignment) % alignment;
  return layout.side === 'above'
    ? layout.controlBlockSize + modulo(address - layout.controlBlockSize)
    : 0 - (size + modulo(-address - size));
}
