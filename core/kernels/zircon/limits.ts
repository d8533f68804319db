/** Past it, a call that makes a handle gives `ZX_ERR_NO_MEMORY`. */
export const MAX_HANDLES = 4096;
/** Past it, `zx_port_queue` gives `ZX_ERR_SHOULD_WAIT`. */
export const MAX_PACKETS_A_PORT = 4096;
/** `zx_debug_write` drops the rest, as Zircon's does. */
export const MAX_DEBUG_WRITE = 256;
