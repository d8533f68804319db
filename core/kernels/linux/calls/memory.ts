import type { ElfImage } from '../../../image/elf';
import { isZero, type Mapping, PAGE_SIZE, pageCeiling, pageFloor, Protection } from '../../../memory/address-space';
import { type Address, hex } from '../../../support/architecture';
import { allFlags, MAP, MREMAP, O } from '../abi/constants';
import { fail } from '../abi/errno';
import { isFileBacked, isSharedFile, LOWEST_MAPPING, MAPPINGS_TOP, SHARED_FILE } from '../layout';
import { MAX_COMMITMENT, MAX_MAPPINGS, MAX_MOVED_MAPPING } from '../limits';
import { firstLocked, memoryOwner, setLocked } from '../processes/memory-locks';
import type { OpenFile } from '../state';
import { threadOf } from '../system';
import { type Call, int, pointer, type Result, size, type SystemCalls, takes } from './call';
import { fileOf } from './descriptors';
import { requireUntagged } from './memory-advice';

const ALL_ACCESS = Protection.Read | Protection.Write | Protection.Execute;
const READ_WRITE = Protection.Read | Protection.Write;
const MAP_TYPE = 0xf;
const MAP_DROPPABLE = 8;
const MAP_32BIT = 0x40;
const LOW_MAPPINGS_TOP = 2 ** 31;
/** `PROT_SEM`, which means nothing. */
const HARMLESS_PROTECTION = 8;
const PROT_GROWSDOWN = 0x0100_0000;

function fits({ system }: Call, start: Address, length: number): boolean {
  return start + length <= system.port.userTop;
}

/** The mappings that overlap a range, cut to it. */
function mappingsIn({ space }: Call, start: Address, length: number): readonly Mapping[] {
  return space.mappings({ start, end: start + length });
}

function isFree(call: Call, start: Address, length: number): boolean {
  return start >= LOWEST_MAPPING && fits(call, start, length) && mappingsIn(call, start, length).length === 0;
}

/** Call this for every range that is mapped or unmapped. */
function noteLock({ system, task }: Call, start: Address, length: number, locked: boolean): void {
  setLocked(memoryOwner(system, task), start, start + length, locked);
}

function locksNewMappings({ system, task }: Call): boolean {
  return memoryOwner(system, task).locksNewMappings;
}

function unmap(call: Call, start: Address, length: number): void {
  call.space.unmap(start, length);
  noteLock(call, start, length, false);
}

function requireSpareMapping(call: Call): void {
  if (call.space.mappings().length >= MAX_MAPPINGS)
    call.unsupported(`more than ${MAX_MAPPINGS} mappings, the limit`, 'ENOMEM');
}

function noteCommitment({ system, name }: Call, length: number): void {
  if (length > MAX_COMMITMENT)
    system.host.unsupported(`${name} of more than ${MAX_COMMITMENT / 2 ** 30} GiB of memory`);
}

function findFree({ space }: Call, length: number, limit = MAPPINGS_TOP): Address {
  const start = length < limit ? space.findFree(length, limit) : undefined;
  return start !== undefined && start >= LOWEST_MAPPING ? start : fail('ENOMEM');
}

function placeMapping(call: Call, hint: Address, length: number, flags: number): Address {
  if (!(flags & (MAP.FIXED | MAP.FIXED_NOREPLACE))) {
    const low = flags & MAP_32BIT && call.system.port.hasLowMappings;
    const wanted = pageFloor(hint);
    if (isFree(call, wanted, length) && (!low || wanted + length <= LOW_MAPPINGS_TOP)) return wanted;
    return findFree(call, length, low ? LOW_MAPPINGS_TOP : MAPPINGS_TOP);
  }
  if (!fits(call, hint, length)) fail('ENOMEM');
  if (hint % PAGE_SIZE) fail('EINVAL');
  if (hint < LOWEST_MAPPING) fail('EPERM');
  return flags & MAP.FIXED_NOREPLACE && !isFree(call, hint, length) ? fail('EEXIST') : hint;
}

/** The file's image, or undefined for `/dev/zero`, which maps as anonymous memory does. */
function imageToMap(call: Call, file: OpenFile, sharedAndWritable: boolean): ElfImage | undefined {
  const mode = file.flags & O.ACCMODE;
  if (mode !== O.RDWR && (mode !== O.RDONLY || sharedAndWritable)) fail('EACCES');
  if (file.kind === 'regular') return call.system.fileSystem.image(file.path) ?? fail('ENODEV');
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
  const file = flags & MAP.ANONYMOUS ? undefined : fileOf(call, descriptor);
  const image = file && imageToMap(call, file, shared && (protection & Protection.Write) !== 0);
  if (type === MAP_DROPPABLE && !file) call.unsupported('MAP_DROPPABLE');
  if (bytes === 0 || type === 0 || type > (file ? MAP.SHARED_VALIDATE : MAP.PRIVATE)) fail('EINVAL');
  // No huge pages are reserved, as on most machines.
  if (flags & MAP.HUGETLB) fail(file ? 'EINVAL' : 'ENOMEM');
  const unmodelled = flags & (MAP.GROWSDOWN | ~(allFlags(MAP) | MAP_32BIT));
  if (unmodelled) call.system.host.unsupported(`mmap with flags ${hex(unmodelled >>> 0)}`);
  requireSpareMapping(call);

  const length = pageCeiling(bytes);
  const start = placeMapping(call, hint, length, flags);
  if (protection & Protection.Write && !(flags & MAP.NORESERVE)) noteCommitment(call, length);
  // A loader reserves a library's whole span by mapping past its end, and touches none of that.
  const isLoading = !shared && image !== threadOf(call.system, call.task).process.modules[0].image;
  if (image && !isLoading && offset + length > pageCeiling(image.bytes.length)) {
    call.system.host.unsupported('mmap of pages past the end of a file');
  }
  const sharesFile = shared && file !== undefined && (file.flags & O.ACCMODE) === O.RDONLY;
  const ownName = image?.path ?? (shared ? `[shared by ${call.process.pid}]` : '');
  const name = sharesFile ? SHARED_FILE + (image?.path ?? '/dev/zero') : ownName;
  call.space.map(start, length, protection & ALL_ACCESS, { shared: shared && !sharesFile, name });
  noteLock(call, start, length, (flags & MAP.LOCKED) !== 0 || locksNewMappings(call));
  if (image) {
    call.space.poke(start, image.bytes.subarray(offset, offset + length));
    if (protection & Protection.Execute) noteLibrary(call, image, start, offset);
  }
  return start;
}

function munmap(call: Call, start: Address, length: number): Result {
  requireUntagged(call, start);
  if (start % PAGE_SIZE || length === 0 || !fits(call, start, length)) fail('EINVAL');
  const holder = call.space.mappingAt(start);
  if (holder && holder.start < start && start + length < holder.end) requireSpareMapping(call);
  unmap(call, start, pageCeiling(length));
  return 0;
}

function mprotect(call: Call, start: Address, length: number, protection: number): Result {
  requireUntagged(call, start);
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
  // Linux changes what lies before the first hole, or the first mapping that refuses.
  const mapped = start + call.space.mappedLength(start, end - start);
  const refusing =
    protection & Protection.Write && mapped > start
      ? mappingsIn(call, start, mapped - start).find(isSharedFile)
      : undefined;
  const reached = refusing?.start ?? mapped;
  if (reached > start) call.space.protect(start, reached - start, protection & ALL_ACCESS);
  return reached === end ? 0 : fail(refusing ? 'EACCES' : 'ENOMEM');
}

function brk(call: Call, wanted: Address): Result {
  const { process, space } = call;
  const { start, end } = process.heap;
  const [oldTop, newTop] = [pageCeiling(end), pageCeiling(wanted)];
  // Linux keeps a page free above the heap.
  if (wanted < start || (newTop > oldTop && !isFree(call, oldTop, newTop + PAGE_SIZE - oldTop))) return end;
  if (newTop > oldTop) {
    space.map(oldTop, newTop - oldTop, READ_WRITE, { name: '[heap]' });
    noteLock(call, oldTop, newTop - oldTop, locksNewMappings(call));
  } else if (newTop < oldTop) {
    unmap(call, newTop, oldTop - newTop);
  }
  process.heap = Object.freeze({ start, end: wanted });
  return wanted;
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
  requireUntagged(call, start);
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
  // To Linux, a part that is locked is a mapping of its own.
  const lock = firstLocked(memoryOwner(call.system, call.task), start, start + oldLength);
  if (lock && lock.end - lock.start < oldLength) fail('EFAULT');
  if (mapping.shared || isFileBacked(mapping)) call.unsupported('a shared or file mapping', 'ENOMEM');
  if (oldLength === 0 || (fixed && target < start + oldLength && start < target + newLength)) fail('EINVAL');
  if (mapping.protection & Protection.Write) noteCommitment(call, newLength - oldLength);
  if (!fixed && isFree(call, start + oldLength, newLength - oldLength)) {
    space.map(start + oldLength, newLength - oldLength, mapping.protection, mapping);
    noteLock(call, start, newLength, lock !== undefined);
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
  noteLock(call, destination, newLength, lock !== undefined);
  unmap(call, start, oldLength);
  return destination;
}

export const MEMORY_CALLS: SystemCalls = {
  mmap: takes([pointer, size, int, int, int, size], mmap),
  munmap: takes([pointer, size], munmap),
  mprotect: takes([pointer, size, int], mprotect),
  mremap: takes([pointer, size, size, int, pointer], mremap),
  brk: takes([pointer], brk),
};
