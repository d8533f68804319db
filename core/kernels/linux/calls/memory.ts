import type { ElfImage } from '../../../image/elf';
import { type Mapping, PAGE_SIZE, pageCeiling, pageFloor, Protection } from '../../../memory/address-space';
import { type Address, hex } from '../../../support/architecture';
import { MADV, MAP, MCL, MREMAP, MS, O, allFlags } from '../abi/constants';
import { fail } from '../abi/errno';
import { descriptorOf, fileAt } from '../files/table';
import { LOWEST_MAPPING, MAPPINGS_TOP, USER_TOP } from '../layout';
import { MAX_MAPPINGS, MAX_MOVED_MAPPING } from '../limits';
import { threadOf } from '../system';
import { type Call, type Result, type SystemCalls, int, pointer, size, takes } from './call';

const ALL_ACCESS = Protection.Read | Protection.Write | Protection.Execute;
const READ_WRITE = Protection.Read | Protection.Write;
const MAP_TYPE = 0xf;
const MAP_32BIT = 0x40;
/** `PROT_SEM`, which means nothing. */
const HARMLESS_PROTECTION = 8;
const PROT_GROWSDOWN = 0x0100_0000;

function fits({ system }: Call, start: Address, length: number): boolean {
  return start + length <= USER_TOP[system.architecture];
}

/** The mappings that overlap a range, cut to it. */
function mappingsIn({ space }: Call, start: Address, length: number): readonly Mapping[] {
  return space.mappings({ start, end: start + length });
}

function isFree(call: Call, start: Address, length: number): boolean {
  return start >= LOWEST_MAPPING && fits(call, start, length) && mappingsIn(call, start, length).length === 0;
}

function checkRange(call: Call, start: Address, length: number): Result {
  if (start % PAGE_SIZE) fail('EINVAL');
  const mappings = mappingsIn(call, start, pageCeiling(length));
  const covered = mappings.reduce((total, mapping) => total + mapping.end - mapping.start, 0);
  return covered === pageCeiling(length) ? 0 : fail('ENOMEM');
}

function requireSpareMapping(call: Call): void {
  if (call.space.mappings().length >= MAX_MAPPINGS)
    call.unsupported(`more than ${MAX_MAPPINGS} mappings, the limit`, 'ENOMEM');
}

function findFree({ space }: Call, length: number, limit = MAPPINGS_TOP): Address {
  const start = length < limit ? space.findFree(length, limit) : undefined;
  return start !== undefined && start >= LOWEST_MAPPING ? start : fail('ENOMEM');
}

function placeMapping(call: Call, hint: Address, length: number, flags: number): Address {
  if (!(flags & (MAP.FIXED | MAP.FIXED_NOREPLACE))) {
    if (hint && isFree(call, pageFloor(hint), length)) return pageFloor(hint);
    return findFree(call, length, flags & MAP_32BIT && call.system.architecture === 'x86-64' ? 2 ** 31 : MAPPINGS_TOP);
  }
  if (!fits(call, hint, length)) fail('ENOMEM');
  if (hint % PAGE_SIZE) fail('EINVAL');
  if (hint < LOWEST_MAPPING) fail('EPERM');
  return flags & MAP.FIXED_NOREPLACE && !isFree(call, hint, length) ? fail('EEXIST') : hint;
}

/** Undefined for `/dev/zero`, which maps as anonymous memory does. */
function imageToMap(call: Call, descriptor: number, sharedAndWritable: boolean): ElfImage | undefined {
  const file = fileAt(call.system, descriptorOf(call.process, descriptor).file);
  const mode = file.flags & O.ACCMODE;
  if (mode === O.WRONLY || (sharedAndWritable && mode !== O.RDWR)) fail('EACCES');
  if (file.kind === 'regular') return call.system.fileSystem.image(file.path);
  return file.kind === 'device' && file.device === 'zero' ? undefined : fail('ENODEV');
}

/** A loader that maps a file's code is loading it as a library, whose symbols can now be used. */
function noteLibrary({ system, task }: Call, image: ElfImage, start: Address, offset: number): void {
  const code = image.segments.find((one) => one.protection & Protection.Execute && pageFloor(one.offset) === offset);
  if (!code) return;
  const bias = start - pageFloor(code.address);
  const { process } = threadOf(system, task);
  const known = process.modules.some((module) => module.image === image && module.bias === bias);
  if (!known) system.host.addModule(process, { image, bias });
}

function mmap(
  call: Call,
  hint: Address,
  bytes: number,
  protection: number,
  flags: number,
  descriptor: number,
  offset: number,
): Result {
  if (offset % PAGE_SIZE) fail('EINVAL');
  const type = flags & MAP_TYPE;
  const shared = type !== MAP.PRIVATE;
  const image =
    flags & MAP.ANONYMOUS ? undefined : imageToMap(call, descriptor, shared && (protection & Protection.Write) !== 0);
  if (bytes === 0 || type === 0 || type > (image ? MAP.SHARED_VALIDATE : MAP.PRIVATE)) fail('EINVAL');
  // No huge pages are reserved, as on most machines.
  if (flags & MAP.HUGETLB) fail('ENOMEM');
  const unmodelled = flags & (MAP.GROWSDOWN | ~(allFlags(MAP) | MAP_32BIT));
  if (unmodelled) call.system.host.unsupported(`mmap with flags ${hex(unmodelled >>> 0)}`);
  requireSpareMapping(call);

  const length = pageCeiling(bytes);
  const start = placeMapping(call, hint, length, flags);
  const name = image?.path ?? (shared ? `[shared by ${call.process.pid}]` : '');
  call.space.map(start, length, protection & ALL_ACCESS, { shared: shared && !image, name });
  if (image) {
    call.space.poke(start, image.bytes.subarray(offset, offset + length));
    if (protection & Protection.Execute) noteLibrary(call, image, start, offset);
  }
  return start;
}

function munmap(call: Call, start: Address, length: number): Result {
  if (start % PAGE_SIZE || length === 0 || !fits(call, start, length)) fail('EINVAL');
  const holder = call.space.mappingAt(start);
  if (holder && holder.start < start && start + length < holder.end) requireSpareMapping(call);
  call.space.unmap(start, pageCeiling(length));
  return 0;
}

function mprotect(call: Call, start: Address, length: number, protection: number): Result {
  if (start % PAGE_SIZE) fail('EINVAL');
  if (length === 0) return 0;
  if (!fits(call, start, length)) fail('ENOMEM');
  if (protection & ~(ALL_ACCESS | HARMLESS_PROTECTION | PROT_GROWSDOWN)) fail('EINVAL');
  requireSpareMapping(call);
  const end = start + pageCeiling(length);
  if (protection & PROT_GROWSDOWN) {
    const stack = call.space.mappingAt(start) ?? fail('ENOMEM');
    start = stack.name === '[stack]' ? stack.start : fail('EINVAL');
  }
  if (call.space.protect(start, end - start, protection & ALL_ACCESS)) return 0;
  // Linux changes what lies before the first hole.
  let reached = start;
  for (let mapping; (mapping = call.space.mappingAt(reached));) reached = mapping.end;
  if (reached > start) call.space.protect(start, reached - start, protection & ALL_ACCESS);
  return fail('ENOMEM');
}

function brk(call: Call, wanted: Address): Result {
  const { process, space } = call;
  const { start, end } = process.heap;
  const [oldTop, newTop] = [pageCeiling(end), pageCeiling(wanted)];
  if (wanted < start || (newTop > oldTop && !isFree(call, oldTop, newTop - oldTop))) return end;
  if (newTop > oldTop) space.map(oldTop, newTop - oldTop, READ_WRITE, { name: '[heap]' });
  else if (newTop < oldTop) space.unmap(newTop, oldTop - newTop);
  process.heap = Object.freeze({ start, end: wanted });
  return wanted;
}

function isFileBacked({ name }: Mapping): boolean {
  return name !== '' && !name.startsWith('[');
}

function mremap(
  call: Call,
  start: Address,
  oldBytes: number,
  newBytes: number,
  flags: number,
  target: Address,
): Result {
  const { space } = call;
  const [oldLength, newLength] = [pageCeiling(oldBytes), pageCeiling(newBytes)];
  const badFlags = flags & ~allFlags(MREMAP) || (flags && !(flags & MREMAP.MAYMOVE));
  if (badFlags || start % PAGE_SIZE || newLength === 0 || !fits(call, 0, newLength)) fail('EINVAL');
  const mapping = space.mappingAt(start) ?? fail('EFAULT');
  const fixed = (flags & MREMAP.FIXED) !== 0;
  if (flags & MREMAP.DONTUNMAP) call.unsupported('MREMAP_DONTUNMAP');
  if (!fixed && newLength <= oldLength) {
    if (newLength < oldLength) munmap(call, start + newLength, oldLength - newLength);
    return start;
  }
  if (start + oldLength > mapping.end) fail('EFAULT');
  if (mapping.shared || isFileBacked(mapping)) call.unsupported('a shared or file mapping', 'ENOMEM');
  if (oldLength === 0 || (fixed && target < start + oldLength && start < target + newLength)) fail('EINVAL');
  if (!fixed && isFree(call, start + oldLength, newLength - oldLength)) {
    space.map(start + oldLength, newLength - oldLength, mapping.protection, mapping);
    return start;
  }
  if (!(flags & MREMAP.MAYMOVE)) fail('ENOMEM');
  const kept = Math.min(oldLength, newLength);
  if (kept > MAX_MOVED_MAPPING)
    call.unsupported(`more than ${MAX_MOVED_MAPPING >> 20} MiB to move, the limit`, 'ENOMEM');
  requireSpareMapping(call);

  const destination = fixed ? placeMapping(call, target, newLength, MAP.FIXED) : findFree(call, newLength);
  // The copy goes through the guest's view, so that the memory's observer sees it.
  space.protect(start, kept, Protection.Read);
  space.map(destination, newLength, READ_WRITE, mapping);
  for (let offset = 0; offset < kept; offset += PAGE_SIZE) {
    const page = space.read(start + offset, PAGE_SIZE);
    if (!isZero(page)) space.write(destination + offset, page);
  }
  space.protect(destination, newLength, mapping.protection);
  space.unmap(start, oldLength);
  return destination;
}

function isZero(bytes: Uint8Array): boolean {
  for (let index = 0; index < bytes.length; index++) if (bytes[index]) return false;
  return true;
}

function madvise(call: Call, start: Address, length: number, advice: number): Result {
  if (!Object.values(MADV).includes(advice)) call.unsupported(`advice ${advice}`);
  if (start % PAGE_SIZE || start + length >= 2 ** 64) fail('EINVAL');
  const mappings = mappingsIn(call, start, pageCeiling(length));
  if (advice === MADV.FREE && mappings.some((one) => one.shared || isFileBacked(one))) fail('EINVAL');
  if (advice === MADV.DONTNEED && length > 0) {
    if (mappings.some(isFileBacked)) call.unsupported('MADV_DONTNEED on a file mapping');
    for (const one of mappings) if (!one.shared) call.space.map(one.start, one.end - one.start, one.protection, one);
  }
  // A hole is an error, but the advice is still taken for the rest.
  return checkRange(call, start, length);
}

/** Nothing is ever paged out or written back, so only the arguments can be wrong. */
function msync(call: Call, start: Address, length: number, flags: number): Result {
  if (flags & ~allFlags(MS) || (flags & MS.ASYNC && flags & MS.SYNC)) fail('EINVAL');
  return checkRange(call, start, length);
}

const lockRange = takes([pointer, size], (call, start, length) =>
  checkRange(call, pageFloor(start), length + (start % PAGE_SIZE)),
);

export const MEMORY_CALLS: SystemCalls = {
  mmap: takes([pointer, size, int, int, int, size], mmap),
  munmap: takes([pointer, size], munmap),
  mprotect: takes([pointer, size, int], mprotect),
  mremap: takes([pointer, size, size, int, pointer], mremap),
  madvise: takes([pointer, size, int], madvise),
  brk: takes([pointer], brk),
  msync: takes([pointer, size, int], msync),
  mlock: lockRange,
  munlock: lockRange,
  mlockall: takes([int], (_, flags) => (flags & ~allFlags(MCL) || !(flags & ~MCL.ONFAULT) ? fail('EINVAL') : 0)),
  munlockall: takes([], () => 0),
};
