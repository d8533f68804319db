import { BASIC_FEATURES } from '../../cpu/x86-64/cpuid';
import { int, pointer, takes } from '../../kernels/linux/calls/call';
import type { LinuxPort } from '../../kernels/linux/port';
import { ARCH, archPrctl } from './arch-prctl';
import { CALL_NUMBERS } from './call-numbers';
import { x86_64Frames } from './linux-frames';

export const x86_64Linux: LinuxPort = {
  machineName: 'x86_64',
  crossPackage: 'libc6-amd64-cross',
  capabilities: [BASIC_FEATURES, 0],
  callNumbers: CALL_NUMBERS,
  ownCalls: { arch_prctl: takes([int, pointer], archPrctl) },
  ownConstants: Object.fromEntries(Object.entries(ARCH).map(([name, value]) => [`ARCH_${name}`, value])),
  openFlags: { DIRECT: 0x4000, LARGEFILE: 0x8000, DIRECTORY: 0x1_0000, NOFOLLOW: 0x2_0000 },
  statLayout: { size: 144, links: 16, mode: 24, user: 28, device: 40 },
  epollEventSize: 12,
  clonesBackwards: false,
  checksThreadPointer: true,
  userTop: 0x7fff_ffff_f000,
  hasLowMappings: true,
  frames: x86_64Frames,
  minSignalStack: 2048,
  signalStack: 8192,
  restorerSize: 9,
  checksAlternateStackRoom: true,
  // AVX-512's XSAVE area and its end marker, in place of the FXSAVE area.
  newerFrameExcess: 2696 + 4 - 512,
  restoresAlternateStackFirst: true,
};
