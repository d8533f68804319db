import type { KernelModel } from './kernel';
import { linux } from './linux';

/** The first is the default. */
export const KERNELS: readonly KernelModel[] = [linux];
