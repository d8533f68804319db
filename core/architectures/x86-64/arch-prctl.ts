import { FS_BASE, GS_BASE } from '../../cpu/x86-64/slots';
import { fail } from '../../kernels/linux/abi/errno';
import type { Call, Result } from '../../kernels/linux/calls/call';
import { registersOf } from '../../kernels/linux/system';
import { type Address, hex } from '../../support/architecture';

export const ARCH = { SET_GS: 0x1001, SET_FS: 0x1002, GET_FS: 0x1003, GET_GS: 0x1004 };
/** `ARCH_CET_STATUS` and `ARCH_SHSTK_STATUS`. */
const PROBED_ARCH_OPTIONS = [0x3001, 0x5005];

export function archPrctl(call: Call, option: number, address: Address): Result {
  const registers = registersOf(call.system, call.task);
  const slot = option === ARCH.SET_FS || option === ARCH.GET_FS ? FS_BASE : GS_BASE;
  if (option === ARCH.SET_FS || option === ARCH.SET_GS) {
    registers.set(slot, address < call.system.port.userTop ? BigInt(address) : fail('EPERM'));
  } else if (option === ARCH.GET_FS || option === ARCH.GET_GS) call.space.writeUint(address, 8, registers.get(slot));
  else if (PROBED_ARCH_OPTIONS.includes(option)) fail('EINVAL');
  else call.unsupported(`option ${hex(option >>> 0)}`);
  return 0;
}
