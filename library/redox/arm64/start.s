// How a thread starts: by itself, or from pthread_create, fork or exec. After those three, the kernel holds its signals
// until it has registered.

// void redox_init(void)
// Each of the scenario's own threads calls it once.
redox_init:
    mov x0, #0
// void redox_init_masked(sigset mask)
// Leaves x3 to x7 alone.
redox_init_masked:
    mov x1, x30
    bl redox_set_mask
    mov x30, x1
    redox_address x0, redox_process
    ldp x0, x1, [x0, #PROCCTL_IGNORED]      // and the caught ones
    orr x0, x0, x1
    mrs x9, tpidr_el0
    ldr x1, [x9, #REDOX_CTL]
.irp signal, SIGTSTP, SIGTTIN, SIGTTOU
    tbnz x0, #(\signal - 1), 1f
    orr x1, x1, #(1 << IS_STOP_BIT_\signal)
1:
.endr
    str x1, [x9, #REDOX_CTL]
redox_register_trampoline:
    adr x0, redox_trampoline

// int redox_register(void *user_handler)
// Gives the kernel this thread's SigEntry.
redox_register:
    adr x1, redox_exception
    stp x0, x1, [sp, #-SIGENTRY_SIZE]!
    mrs x0, tpidr_el0
    add x0, x0, #REDOX_REGION
    redox_address x1, redox_process
    stp x0, x1, [sp, #SIGENTRY_THREAD_CTL]
    mov x0, sp
    redox_syscall sighandler
    add sp, sp, #SIGENTRY_SIZE
    ret

// int redox_thread_create(void (*entry)(void *), void *argument)
// Returns the new thread's id. It has its creator's mask, and nothing pending.
redox_thread_create:
    mov x3, x1
    mov x2, x0
    mrs x1, tpidr_el0
    ldr x1, [x1, #REDOX_MASK]
    adr x0, redox_thread_start
    redox_syscall spawn
    ret

// x0 is the mask, x1 the entry and x2 its argument.
redox_thread_start:
    mov x3, x1
    mov x4, x2
    mov x5, x30
    bl redox_init_masked
    mov x30, x5
    mov x0, x4
    br x3

// int redox_fork(void)
// The child has the actions and the mask, as it has all memory, but it must not have the pending signals.
redox_fork:
    stp x29, x30, [sp, #-16]!
    redox_enter
    bl redox_lock
    redox_syscall fork
    redox_unlock
    cbnz x0, 1f
    ldr w0, [x9, #REDOX_CTL]
    and w0, w0, #REDOX_KILL_BIT             // that one is an is-stop bit
    str w0, [x9, #REDOX_CTL]
    str wzr, [x9, #(REDOX_CTL + 8)]
    strh wzr, [x9, #REDOX_HEAD]             // and the tail
    str xzr, [x12, #PROCCTL_PENDING]
    bl redox_register_trampoline
1:  redox_exit
    ldp x29, x30, [sp], #16
    ret

// void redox_exec(void (*entry)(void))
// Starts the scenario's code afresh. Only the mask and the set of ignored signals are handed on.
redox_exec:
    redox_enter
    mov x1, #AT_ENTRY
    stp x1, x0, [sp, #-16]!
    mov x1, #AT_SIGIGNMASK_LO
    adrp x0, redox_process
    ldr x0, [x0, :lo12:redox_process + PROCCTL_IGNORED]
    stp x1, x0, [sp, #-16]!
    mov x1, #AT_SIGPROCMASK_LO
    ldr x0, [x9, #REDOX_MASK]
    stp x1, x0, [sp, #-16]!
    adr x0, redox_exec_start
    mov x1, sp
    mov x2, #48
    redox_syscall exec
    add sp, sp, #48
    redox_exit
    ret

// x0 points at those three pairs of a key and a value.
redox_exec_start:
    ldr x1, [x0, #24]
    redox_address x2, redox_process
    str x1, [x2, #PROCCTL_IGNORED]
    redox_address x2, redox_actions
1:  and x3, x1, #SIG_IGN                    // or else SIG_DFL
    str x3, [x2, #(1 << REDOX_ACTION_SHIFT)]!
    lsr x1, x1, #1
    cbnz x1, 1b
    ldr x1, [x0, #40]
    ldr x0, [x0, #8]
    b redox_thread_start
