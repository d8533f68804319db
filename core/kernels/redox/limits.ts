/** Threads made in one run, those of forked processes included. */
export const MAX_THREADS = 1024;
/** Signals that the kernel keeps for a thread which has yet to register its `SigEntry`. */
export const MAX_HELD_SIGNALS = 256;
/** The auxiliary vector that `exec` hands on. */
export const MAX_AUXILIARY_BYTES = 1024;
