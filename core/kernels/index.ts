import type { KernelModel } from './kernel';
import { linux } from './linux';
import { redox } from './redox';
import { zircon } from './zircon';

/** The first is the default. */
export const KERNELS: readonly KernelModel[] = [linux, redox, zircon];
