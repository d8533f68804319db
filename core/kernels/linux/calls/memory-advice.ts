import { type Mapping, PAGE_SIZE, pageCeiling, pageFloor } from '../../../memory/address-space';
import type { Address } from '../../../support/architecture';
import { allFlags, MADV, MCL, MS } from '../abi/constants';
import { fail } from '../abi/errno';
import { isFileBacked, isSharedFile } from '../layout';
import { firstLocked, memoryOwner, setLocked, unlockAll } from '../processes/memory-locks';
import { type Call, int, pointer, type Result, size, type SystemCalls, takes } from './call';

const TAG_UNIT = 2 ** 56;
const REFUSED_WHEN_LOCKED = [MADV.DONTNEED, MADV.FREE, MADV.COLD, MADV.PAGEOUT];

/** Where addresses have tags, Linux takes the tag off an address that names a range, and a `number` has lost its low bits by then. */
export function requireUntagged(call: Call, address: Address): void {
  const tagged = address >= TAG_UNIT && address < 2 ** 64 && address % TAG_UNIT < call.system.port.userTop;
  if (tagged && call.system.host.instructionSet.ignoresTopByte) call.unsupported('a tagged address');
}

function requireMapped({ space }: Call, start: Address, end: Address): Result {
  return space.mappedLength(start, end - start) === end - start ? 0 : fail('ENOMEM');
}

function dropContents(call: Call, mapping: Mapping): void {
  if (mapping.shared || isSharedFile(mapping)) return;
  if (isFileBacked(mapping)) call.unsupported('MADV_DONTNEED on a file mapping');
  call.space.map(mapping.start, mapping.end - mapping.start, mapping.protection, mapping);
}

/** The advice is taken as far as the first locked page. A hole is an error too, but does not stop it. */
function madvise(call: Call, start: Address, length: number, advice: number): Result {
  requireUntagged(call, start);
  if (!Object.values(MADV).includes(advice)) call.unsupported(`advice ${advice}`);
  if (start % PAGE_SIZE || start + length >= 2 ** 64) fail('EINVAL');
  const end = start + pageCeiling(length);
  const locked = REFUSED_WHEN_LOCKED.includes(advice) && firstLocked(memoryOwner(call.system, call.task), start, end);
  const stop = locked ? locked.start : end;
  for (const mapping of stop > start ? call.space.mappings({ start, end: stop }) : []) {
    if (advice === MADV.FREE && (mapping.shared || isFileBacked(mapping))) fail('EINVAL');
    if (advice === MADV.DONTNEED) dropContents(call, mapping);
  }
  return locked ? fail('EINVAL') : requireMapped(call, start, end);
}

/** Nothing is ever written back, so only the arguments can be wrong. */
function msync(call: Call, start: Address, length: number, flags: number): Result {
  requireUntagged(call, start);
  if (start % PAGE_SIZE || flags & ~allFlags(MS) || (flags & MS.ASYNC && flags & MS.SYNC)) fail('EINVAL');
  const end = start + pageCeiling(length);
  if (flags & MS.INVALIDATE && firstLocked(memoryOwner(call.system, call.task), start, end)) fail('EBUSY');
  return requireMapped(call, start, end);
}

/** Linux changes what lies before the first hole. Pages that cannot be touched are locked, and then reported. */
function changeLock(call: Call, address: Address, length: number, locked: boolean): Result {
  requireUntagged(call, address);
  const [start, end] = [pageFloor(address), pageCeiling(address + length)];
  if (start === end) return 0;
  setLocked(memoryOwner(call.system, call.task), start, start + call.space.mappedLength(start, end - start), locked);
  if (locked && call.space.mappings({ start, end }).some(({ protection }) => !protection)) fail('ENOMEM');
  return requireMapped(call, start, end);
}

function mlockall(call: Call, flags: number): Result {
  if (flags & ~allFlags(MCL) || !(flags & ~MCL.ONFAULT)) fail('EINVAL');
  const owner = memoryOwner(call.system, call.task);
  owner.locksNewMappings = (flags & MCL.FUTURE) !== 0;
  if (flags & MCL.CURRENT) for (const { start, end } of call.space.mappings()) setLocked(owner, start, end, true);
  return 0;
}

export const MEMORY_ADVICE_CALLS: SystemCalls = {
  madvise: takes([pointer, size, int], madvise),
  msync: takes([pointer, size, int], msync),
  mlock: takes([pointer, size], (call, start, length) => changeLock(call, start, length, true)),
  munlock: takes([pointer, size], (call, start, length) => changeLock(call, start, length, false)),
  mlockall: takes([int], mlockall),
  munlockall: takes([], ({ system, task }) => {
    unlockAll(memoryOwner(system, task));
    return 0;
  }),
};
