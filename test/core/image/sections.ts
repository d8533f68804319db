/** Where each section lies in a sound ELF file, so that tests can aim damage at it. */
export function sectionExtents(file: Buffer): { name: string; start: number; end: number }[] {
  const header = (index: number) => Number(file.readBigUInt64LE(40)) + index * 64;
  const names = file.readUInt32LE(header(file.readUInt16LE(62)) + 24);
  return Array.from({ length: file.readUInt16LE(60) }, (_, index) => {
    const name = names + file.readUInt32LE(header(index));
    const start = file.readUInt32LE(header(index) + 24);
    return {
      name: file.toString('latin1', name, file.indexOf(0, name)),
      start,
      end: start + file.readUInt32LE(header(index) + 32),
    };
  });
}
