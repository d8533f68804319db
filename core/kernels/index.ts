import { ftl } from './ftl';
import type { KernelModel } from './kernel';
import { linux } from './linux';
import { redox } from './redox';
import { tops20 } from './tops20';
import { zircon } from './zircon';

/** The first is the default. */
export const KERNELS: readonly KernelModel[] = [linux, redox, zircon, ftl, tops20];
