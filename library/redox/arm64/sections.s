// Inhibit sections, and the routines that may only run with the inhibit bit set.

// Thread-locals follow the thread pointer. This keeps the scenario's own clear of the control block.
.section .tdata, "awT", @progbits
.balign REDOX_REGION
    .zero REDOX_END - REDOX_REGION
.text

.macro redox_address register, symbol
    adrp \register, \symbol
    add \register, \register, :lo12:\symbol
.endm

// Puts in x\set the signals of group 0 or 1 that are pending and allowed. x\block is the thread pointer. Changes x\word.
.macro redox_deliverable set, word, block, group
    ldr x\word, [x\block, #(REDOX_CTL + 8 * \group)]
    adrp x\set, redox_process
    ldr w\set, [x\set, :lo12:redox_process + PROCCTL_PENDING + 4 * \group]
    orr w\set, w\set, w\word
    and x\set, x\set, x\word, lsr #32
.if \group == 0
    and w\set, w\set, #~REDOX_KILL_BIT
.endif
.endm

// Runs the handlers of any deliverable signals. The inhibit bit must be clear. Changes x9 to x11.
.macro redox_poll
    mrs x9, tpidr_el0
    redox_deliverable 10, 11, 9, 0
    cbnz x10, .Lredox_waiting\@
    redox_deliverable 10, 11, 9, 1
    cbz x10, .Lredox_polled\@
.Lredox_waiting\@:
    adr x10, .Lredox_polled\@
    b redox_interrupt_self
.Lredox_polled\@:
.endm

// Enters a section. Leaves the thread pointer in x9, and changes x10.
.macro redox_enter
    mrs x9, tpidr_el0
    mov x10, #REDOX_INHIBIT
    str x10, [x9, #REDOX_LOCAL_CTL]
    ldr x10, [x9, #REDOX_SECTIONS]
    add x10, x10, #1
    str x10, [x9, #REDOX_SECTIONS]
.endm

// Leaves a section. The kernel does not see the bit being cleared, so the outermost exit looks for signals itself, and
// only afterwards: one that comes in between is then delivered by the kernel. Changes x9 to x11.
.macro redox_exit
    mrs x9, tpidr_el0
    ldr x10, [x9, #REDOX_SECTIONS]
    sub x10, x10, #1
    str x10, [x9, #REDOX_SECTIONS]
    cbnz x10, .Lredox_inner\@
    str xzr, [x9, #REDOX_LOCAL_CTL]
    redox_poll
.Lredox_inner\@:
.endm

// Makes a system call. Changes x8, and the result is in x0.
.macro redox_syscall name
    mov x8, #SYS_\name
    svc #0
.endm

// Takes the mutex on the actions, and leaves the address of redox_process in x12. Changes only x0, x8 and x12.
redox_lock:
    redox_address x12, redox_process
1:  add x8, x12, #(redox_action_mutex - redox_process)
    mov x0, #1
    swpa x0, x0, [x8]
    cbnz x0, 2f
    ret
2:  redox_syscall yield
    b 1b

// Changes x8.
.macro redox_unlock
    redox_address x8, redox_action_mutex
    stlr xzr, [x8]
.endm

// Makes x0 the mask, and returns the old one. Changes only x0 and x9 to x12.
// The kernel may set a pending bit at any moment, but only this thread writes the allow halves. So adding the
// difference swaps one, with no compare-and-swap loop.
redox_set_mask:
    mrs x9, tpidr_el0
    ldr x12, =REDOX_UNMASKABLE
    bic x10, x0, x12
    ldr x0, [x9, #REDOX_MASK]
    str x10, [x9, #REDOX_MASK]
    adrp x11, redox_process
    ldr x11, [x11, :lo12:redox_process + PROCCTL_IGNORED]
    orr x10, x10, x11
    mvn x10, x10                            // the new allow set
    add x9, x9, #REDOX_CTL
    ldr w11, [x9, #4]
    bic w11, w11, w12                       // the is-stop bits stay as they are
    bic w12, w10, w12
    sub w11, w12, w11
    lsl x11, x11, #32
    ldaddal x11, x11, [x9]
    add x9, x9, #8
    ldr w11, [x9, #4]
    lsr x10, x10, #32
    sub w11, w10, w11
    lsl x11, x11, #32
    ldaddal x11, x11, [x9]
    ret

// Takes one instance of signal x2. Returns 1 with its value in x1, or 0 if there is none: another thread may have been
// quicker. Changes only x0, x1, x9 to x17 and the flags.
redox_take:
    mrs x9, tpidr_el0
    sub x11, x2, #1
    mov x10, #1
    lsl x10, x10, x11                       // its bit in a set
    cmp x2, #SIGRTMIN
    b.hs redox_dequeue
    add x11, x9, #REDOX_CTL
    ldclral x10, x0, [x11]
    tst x0, x10
    b.ne 1f
redox_take_from_process:
    redox_address x11, redox_process + PROCCTL_PENDING
    ldclral x10, x0, [x11]
    tst x0, x10
1:  cset x0, ne
    mov x1, #0
    ret

// Puts in x15 the address of the ring's slot number \index, less REDOX_RING.
.macro redox_slot index
    and w15, \index, #(SIGCTL_Q_CAPACITY - 1)
    add x15, x9, x15, lsl #4
.endm

// Moves w13 on to the next entry for signal x2, with its slot in x15. Goes to \none on coming to w14. Changes x0.
.macro redox_find none
    b .Lredox_look\@
.Lredox_next\@:
    add w13, w13, #1
.Lredox_look\@:
    cmp w14, w13, uxtb
    b.eq \none
    redox_slot w13
    ldr x0, [x15, #(REDOX_RING + RTSIG_SIGNO)]
    cmp x0, x2
    b.ne .Lredox_next\@
.endm

// The ring's consumer. The pending bit is cleared before the tail is read, and the kernel sets it after moving the tail,
// so no entry is ever left without its bit.
redox_dequeue:
    add x11, x9, #(REDOX_CTL + 8)
    lsr x12, x10, #32                       // its bit in ctl[1]
    ldclral x12, x0, [x11]
    ldrb w14, [x9, #REDOX_TAIL]
    ldrb w13, [x9, #REDOX_HEAD]
    mov w16, w13
    redox_find redox_take_from_process
    ldr x1, [x15, #(REDOX_RING + RTSIG_SIGVAL)]
    mov w17, w13
    // The slots from the head to the tail are this thread's, so it may close the gap by moving older entries up.
1:  cmp w17, w16
    b.eq 2f
    mov x10, x15
    sub w17, w17, #1
    redox_slot w17
    ldr x0, [x15, #(REDOX_RING + RTSIG_SIGNO)]
    str x0, [x10, #(REDOX_RING + RTSIG_SIGNO)]
    ldr x0, [x15, #(REDOX_RING + RTSIG_SIGVAL)]
    str x0, [x10, #(REDOX_RING + RTSIG_SIGVAL)]
    b 1b
2:  add w16, w16, #1
    add x0, x9, #REDOX_HEAD
    stlrb w16, [x0]
    add w13, w13, #1
    redox_find 3f
    ldsetal x12, x0, [x11]                  // there is another of the same signal
3:  mov x0, #1
    ret
