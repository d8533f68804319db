// The POSIX routines. A set is 64 bits, passed by value, and an error is returned as its negative number.

// Calls redox_sigaction with constants.
.macro redox_catch signal, handler, flags=0, mask=0
    mov x0, #\signal
    ldr x1, =\handler
    mov x2, #\flags
    ldr x3, =\mask
    bl redox_sigaction
.endm

// sigset redox_sigprocmask(int how, sigset set)
// Returns the old mask. Leaving the section delivers what has just been unmasked.
redox_sigprocmask:
    cmp w0, #SIG_SETMASK
    b.hi redox_invalid
    stp x29, x30, [sp, #-16]!
    redox_enter
    ldr x2, [x9, #REDOX_MASK]
    orr x3, x2, x1
    bic x2, x2, x1
    cmp w0, #SIG_UNBLOCK
    csel x0, x3, x2, lo
    csel x0, x1, x0, hi
    bl redox_set_mask
    redox_exit
    ldp x29, x30, [sp], #16
    ret

redox_invalid:
    mov x0, #-EINVAL
    ret

// handler redox_sigaction(int signal, void (*handler)(int signal, long value, void *frame), int flags, sigset mask)
// Returns the old handler.
redox_sigaction:
    sub w4, w0, #1
    cmp w4, #SIGRTMAX
    b.hs redox_invalid
    mov x5, #1
    lsl x5, x5, x4                          // its bit in a set
    ldr x6, =REDOX_UNMASKABLE
    tst x5, x6
    b.ne redox_invalid
    stp x29, x30, [sp, #-16]!
    mov w4, w0
    redox_enter
    bl redox_lock
    add x7, x12, x4, lsl #REDOX_ACTION_SHIFT
    add x7, x7, #(redox_actions - redox_process)
    ldr x6, [x7, #REDOX_ACTION_HANDLER]
    stp x1, x2, [x7, #REDOX_ACTION_HANDLER]
    str x3, [x7, #REDOX_ACTION_MASK]

    ldp x2, x3, [x12, #PROCCTL_IGNORED]     // and the caught ones
    bic x2, x2, x5
    bic x3, x3, x5
    cmp x1, #SIG_IGN
    csel x0, x5, xzr, eq
    orr x2, x2, x0
    csel x0, x5, xzr, hi
    orr x3, x3, x0
    stp x2, x3, [x12, #PROCCTL_IGNORED]

    tst x5, #REDOX_STOPPING
    b.eq 2f
    sub x0, x4, #SIGTSTP
    add x0, x12, x0, lsl #3
    ldr x0, [x0, #(redox_stop_bits - redox_process)]
    add x2, x9, #REDOX_CTL
    cbz x1, 1f
    ldclral x0, x0, [x2]
    b 2f
1:  ldsetal x0, x0, [x2]

    // To the kernel an ignored signal looks masked, so it stays pending. Drop those when ignoring starts, and when it ends.
2:  cmp x1, #SIG_IGN
    ccmp x6, #SIG_IGN, #4, ne
    b.ne 4f
    mov x2, x4
3:  bl redox_take
    cbnz x0, 3b
4:  ldr x0, [x9, #REDOX_MASK]
    bl redox_set_mask
    redox_unlock
    redox_exit
    mov x0, x6
    ldp x29, x30, [sp], #16
    ret

// void redox_sigaltstack(void *base, size_t size)
// A size of 0 takes it away.
redox_sigaltstack:
    redox_enter
    str x0, [x9, #REDOX_STACK_BASE]
    str x1, [x9, #REDOX_STACK_SIZE]
    redox_exit
    ret

// sigset redox_sigpending(void)
// Changes only x0, x9 and x10.
redox_sigpending:
    mrs x9, tpidr_el0
    ldr w0, [x9, #REDOX_CTL]
    ldr w10, [x9, #(REDOX_CTL + 8)]
    orr x0, x0, x10, lsl #32
    adrp x10, redox_process
    ldr x10, [x10, :lo12:redox_process + PROCCTL_PENDING]
    orr x0, x0, x10
    and x0, x0, #~REDOX_KILL_BIT
    ret

// int redox_raise(int signal)
redox_raise:
    mov w1, w0
    redox_syscall gettid
    redox_syscall thread_kill
    ret

// int redox_sigwait(sigset set)
// Returns the signal, with its value in x1. The set is allowed while it waits, so that the kernel wakes the thread, but
// the inhibit bit keeps the trampoline out of it.
redox_sigwait:
    stp x29, x30, [sp, #-16]!
    mov x3, x0
1:  redox_enter
    ldr x0, [x9, #REDOX_MASK]
    bic x0, x0, x3
    bl redox_set_mask
    mov x4, x0
redox_sigwait_pause:
    redox_syscall pause
    mov x0, x4
    bl redox_set_mask
    bl redox_sigpending
    ands x0, x0, x3
    b.eq 2f
    rbit x2, x0
    clz x2, x2
    add x2, x2, #1
    bl redox_take
2:  redox_exit                              // a signal outside the set runs its handler here
    cbz x0, 1b
    mov x0, x2
    ldp x29, x30, [sp], #16
    ret

// int redox_sigsuspend(sigset mask)
// Returns -EINTR once a handler has run. Not for use inside a section, where none can.
redox_sigsuspend:
    stp x29, x30, [sp, #-16]!
    redox_enter
    str xzr, [x9, #REDOX_HANDLER_RAN]
    bl redox_set_mask
    mov x1, x0
1:  redox_syscall pause
    redox_exit
    redox_enter
    ldr x0, [x9, #REDOX_HANDLER_RAN]
    cbz x0, 1b
    mov x0, x1
    bl redox_set_mask
    redox_exit
    mov x0, #-EINTR
    ldp x29, x30, [sp], #16
    ret
