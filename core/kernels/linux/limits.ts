/* What a guest may ask of the kernel model. */

/** Live threads, in all processes. */
export const MAX_THREADS = 1024;
/** Threads and processes made in one run, ended ones too. */
export const MAX_THREADS_EVER = 32768;
/** Processes that are alive or not yet waited for. */
export const MAX_PROCESSES = 256;
/** `RLIMIT_SIGPENDING`: queued signals and POSIX timers, in all processes. */
export const MAX_QUEUED_SIGNALS = 4096;
/** `RLIMIT_NOFILE`. */
export const MAX_DESCRIPTORS = 1024;
/** Open files, in all processes. */
export const MAX_OPEN_FILES = 4096;
/** As on Linux. */
export const PIPE_CAPACITY = 65536;
/** `net.core.wmem_default`. */
export const SOCKET_CAPACITY = 212992;
/** Whether Linux grants a larger writable mapping depends on the machine's memory. */
export const MAX_COMMITMENT = 64 * 2 ** 30;
/** Bytes that one `read`, `write` or `getrandom` moves. Asking for more gives a short count. */
export const MAX_TRANSFER = 16 * 2 ** 20;
/** The largest mapping that `mremap` moves. */
export const MAX_MOVED_MAPPING = 2 ** 30;
/** Linux's `vm.max_map_count` is 65,530. */
export const MAX_MAPPINGS = 16384;
/** `RLIMIT_STACK`. */
export const STACK_SIZE = 8 * 2 ** 20;
/** Arguments and environment together: a quarter of the stack, as on Linux. */
export const MAX_ARGUMENT_BYTES = STACK_SIZE / 4;
/** Handlers in progress that the views can list. The guest may nest more. */
export const MAX_NOTED_HANDLERS = 1024;
/** From the start of an executable's first segment to the end of its last. */
export const MAX_IMAGE_SPAN = 2 ** 40;
