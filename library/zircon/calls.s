/* The system calls, as C functions. Each architecture defines the two macros. */

zx_blocking_call nanosleep          /* (deadline) */
zx_blocking_call object_wait_one    /* (thread, signals, deadline, uint32_t *observed) */
zx_blocking_call port_wait          /* (port, deadline, zx_port_packet_t *packet) */
zx_blocking_call vcpu_enter         /* (vcpu) */

zx_plain_call clock_get_monotonic   /* (), which gives a time */
zx_plain_call debug_write           /* (const char *text, size) */
zx_plain_call handle_close          /* (handle): closing a suspend token resumes its thread */
zx_plain_call port_create           /* (0, zx_handle_t *port) */
zx_plain_call port_queue            /* (port, const zx_port_packet_t *packet) */
zx_plain_call process_exit          /* (status) */
zx_plain_call task_kill             /* (process) */
zx_plain_call task_suspend          /* (thread, zx_handle_t *token) */
zx_plain_call thread_exit           /* () */
zx_plain_call thread_read_state     /* (thread, kind, void *state, size) */
zx_plain_call thread_write_state    /* (thread, kind, const void *state, size) */
zx_plain_call vcpu_kick             /* (vcpu) */
