import { HWCAP, HWCAP2 } from '../../cpu/arm64/capabilities';
import type { LinuxPort } from '../../kernels/linux/port';
import { CALL_NUMBERS } from './call-numbers';
import { arm64Frames } from './linux-frames';

export const arm64Linux: LinuxPort = {
  machineName: 'aarch64',
  crossPackage: 'libc6-arm64-cross',
  capabilities: [HWCAP, HWCAP2],
  callNumbers: CALL_NUMBERS,
  openFlags: { DIRECTORY: 0x4000, NOFOLLOW: 0x8000, DIRECT: 0x1_0000, LARGEFILE: 0x2_0000 },
  statLayout: { size: 128, links: 20, mode: 16, user: 24, device: 32 },
  epollEventSize: 16,
  clonesBackwards: true,
  checksThreadPointer: false,
  userTop: 2 ** 48,
  hasLowMappings: false,
  frames: arm64Frames,
  minSignalStack: 5120,
  signalStack: 16384,
  restorerSize: 8,
  // `nop; mov x8, #139; svc #0`, as in Linux's vDSO. Unwinders know the last two by sight, and look up the instruction
  // before a return address, which is why the `nop` is there.
  trampoline: { code: new Uint8Array(Uint32Array.of(0xd503201f, 0xd2801168, 0xd4000001).buffer), entry: 4 },
  checksAlternateStackRoom: false,
  newerFrameExcess: 0,
  restoresAlternateStackFirst: false,
};
