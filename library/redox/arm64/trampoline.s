// The trampoline. It is entered with the inhibit bit set, and with pc, sp, x0 and x1 in the control region.
//
// ARM64 can only jump through a register, so one cannot be given back. That is x18, the platform register: any signal
// changes it, and other code must leave it alone.

// Its frame. A handler's third argument points at it.
.equ REDOX_FRAME_A,       0                 // x0 to x17 follow one another, and then x19 to x21 and x30
.equ REDOX_FRAME_B,       8
.equ REDOX_FRAME_IP,      176
.equ REDOX_FRAME_SP,      184
.equ REDOX_FRAME_FLAGS,   192
.equ REDOX_FRAME_MASK,    200
.equ REDOX_FRAME_FPCR,    208               // and FPSR
.equ REDOX_FRAME_VECTORS, 224
.equ REDOX_FRAME_SIZE,    REDOX_FRAME_VECTORS + 32 * 16

// The others that the trampoline or a handler may change, in pairs, each with its place.
.macro redox_each_pair do
    \do 2, 3, 16
    \do 4, 5, 32
    \do 6, 7, 48
    \do 8, 9, 64
    \do 10, 11, 80
    \do 12, 13, 96
    \do 14, 15, 112
    \do 16, 17, 128
    \do 19, 20, 144
    \do 21, 30, 160
.endm
.macro redox_save first, second, place
    stp x\first, x\second, [sp, #\place]
    redox_cfi_saved \first, 31, \place
    redox_cfi_saved \second, 31, (\place+8)
.endm
.macro redox_restore first, second, place
    ldp x\first, x\second, [sp, #\place]
    .cfi_same_value \first
    .cfi_same_value \second
.endm

// Stores or loads the vector registers. Changes x1.
.macro redox_vectors move
    add x1, sp, #REDOX_FRAME_VECTORS
    \move {v0.16b-v3.16b}, [x1], #64
    \move {v4.16b-v7.16b}, [x1], #64
    \move {v8.16b-v11.16b}, [x1], #64
    \move {v12.16b-v15.16b}, [x1], #64
    \move {v16.16b-v19.16b}, [x1], #64
    \move {v20.16b-v23.16b}, [x1], #64
    \move {v24.16b-v27.16b}, [x1], #64
    \move {v28.16b-v31.16b}, [x1]
.endm

// Unwind rules for while those four are in the control region, and for while they are in the frame at \base.
.macro redox_cfi_region
    redox_cfi_stack 36, REDOX_OLD_SP
    redox_cfi_saved 32, 36, REDOX_OLD_IP
    redox_cfi_saved 0, 36, REDOX_OLD_A
    redox_cfi_saved 1, 36, REDOX_OLD_B
.endm
.macro redox_cfi_frame base
    redox_cfi_stack \base, REDOX_FRAME_SP
    redox_cfi_saved 32, \base, REDOX_FRAME_IP
    redox_cfi_saved 0, \base, REDOX_FRAME_A
    redox_cfi_saved 1, \base, REDOX_FRAME_B
.endm

// Does what the kernel does on a delivery, so that the trampoline comes back to x10. x9 is the thread pointer.
redox_interrupt_self:
    .cfi_startproc simple
    .cfi_signal_frame
    .cfi_return_column 32
    .cfi_def_cfa sp, 0
    .cfi_register 32, 10
    mov x11, #REDOX_INHIBIT
    str x11, [x9, #REDOX_LOCAL_CTL]
    mov x11, sp
    stp x10, x11, [x9, #REDOX_OLD_IP]
    stp x0, x1, [x9, #REDOX_OLD_A]
    b redox_choose_signal
    .cfi_endproc

// The excp_handler. The kernel gives it the signal in x0 and the address in x1.
redox_exception:
    .cfi_startproc simple
    .cfi_signal_frame
    .cfi_return_column 32
    redox_cfi_region
    mrs x18, tpidr_el0
    str x0, [x18, #REDOX_FAULTED]
    str x1, [x18, #REDOX_FAULT_ADDRESS]
    b redox_choose_stack

// The user_handler. An earlier run of it may have been interrupted at its last four instructions, which need x18.
// This run would overwrite that, so it finishes the earlier one's return first.
redox_trampoline:
    mrs x0, tpidr_el0
    ldr x1, [x0, #REDOX_OLD_IP]
    adr x0, redox_tail
    sub x1, x1, x0
    lsr x0, x1, #4
    cbnz x0, redox_choose_signal
    mrs x0, tpidr_el0
    sub x1, x1, #(redox_tail_jump - redox_tail)
    cbz x1, 1f
    ldr x1, [x18, #REDOX_FRAME_SP]          // do the move and the two loads
    str x1, [x0, #REDOX_OLD_SP]
    ldr x1, [x18, #REDOX_FRAME_A]
    str x1, [x0, #REDOX_OLD_A]
    ldr x18, [x18, #REDOX_FRAME_IP]
    .cfi_register 32, 18
1:  str x18, [x0, #REDOX_OLD_IP]            // do the jump
    redox_cfi_region

// Puts the lowest deliverable signal in x0, or 0.
redox_choose_signal:
    mrs x18, tpidr_el0
    redox_deliverable 0, 1, 18, 0
    cbnz x0, 1f
    redox_deliverable 0, 1, 18, 1
    cbz x0, redox_choose_stack
    lsl x0, x0, #32
1:  rbit x0, x0
    clz x0, x0
    add x0, x0, #1

// The kernel does not save the flags, and nothing so far has changed them.
redox_choose_stack:
    mrs x1, nzcv
    str x1, [x18, #REDOX_OLD_FLAGS]
    redox_address x1, redox_actions + REDOX_ACTION_FLAGS
    add x1, x1, x0, lsl #REDOX_ACTION_SHIFT
    ldr x1, [x1]
    tst x1, #SA_ONSTACK
    ldr x1, [x18, #REDOX_OLD_SP]
    b.eq redox_build_frame
    mov sp, x1                              // only x1 and x18 are free, so sp holds the old stack pointer
    ldr x1, [x18, #REDOX_STACK_BASE]
    ldr x18, [x18, #REDOX_STACK_SIZE]
    sub x1, sp, x1
    cmp x1, x18                             // is it on the alternate stack already,
    ccmp x18, #0, #4, hs                    // or is there none?
    sub x1, x18, x1
    csel x1, xzr, x1, eq
    add x1, sp, x1                          // if neither, this is the top of it
    mrs x18, tpidr_el0

redox_build_frame:
    sub x1, x1, #REDOX_FRAME_SIZE
    and sp, x1, #-16
    redox_each_pair redox_save
    mov x19, x0                             // from here on, x19 is the signal and x20 its value
    ldp x0, x1, [x18, #REDOX_OLD_A]
    stp x0, x1, [sp, #REDOX_FRAME_A]
    ldp x0, x1, [x18, #REDOX_OLD_IP]
    stp x0, x1, [sp, #REDOX_FRAME_IP]
    redox_cfi_frame 31
    ldr x0, [x18, #REDOX_OLD_FLAGS]
    str x0, [sp, #REDOX_FRAME_FLAGS]
    mrs x0, fpcr
    mrs x1, fpsr
    stp x0, x1, [sp, #REDOX_FRAME_FPCR]
    redox_vectors st1
    sub x3, x19, #1                         // the number of its bit
    ldr x0, [x18, #REDOX_FAULTED]
    cbnz x0, redox_check_fault
    cbz x19, redox_resume
    mov x2, x19
    bl redox_take
    cbz x0, redox_resume
    mov x20, x1
    b redox_read_action

// A fault cannot wait, so one that is masked or ignored ends the process.
redox_check_fault:
    str xzr, [x18, #REDOX_FAULTED]
    ldr x20, [x18, #REDOX_FAULT_ADDRESS]
    ldr w0, [x18, #(REDOX_CTL + 4)]
    lsr x0, x0, x3
    tbz x0, #0, redox_terminate

redox_read_action:
    bl redox_lock
    add x12, x12, x19, lsl #REDOX_ACTION_SHIFT
    ldp x21, x1, [x12, #(redox_actions - redox_process + REDOX_ACTION_HANDLER)]
    ldr x2, [x12, #(redox_actions - redox_process + REDOX_ACTION_MASK)]
    redox_unlock
    mov x0, #1
    lsl x3, x0, x3
    cmp x21, #SIG_IGN
    b.hi redox_run_handler
    b.eq redox_resume

redox_default_action:
    ldr x0, =REDOX_HARMLESS
    tst x3, x0
    b.ne redox_resume
    tst x3, #REDOX_STOPPING
    b.eq redox_terminate
    mov x0, #SIGSTOP                        // the action became SIG_DFL after the signal was sent
    bl redox_raise
    b redox_resume
redox_terminate:
    mov x0, x19
    redox_syscall terminate

redox_run_handler:
    tst x1, #SA_NODEFER
    csel x3, x3, xzr, eq
    ldr x0, [x18, #REDOX_MASK]
    orr x0, x0, x2
    orr x0, x0, x3
    bl redox_set_mask
    str x0, [sp, #REDOX_FRAME_MASK]
    ldr x0, [x18, #REDOX_HANDLER_DEPTH]
    add x0, x0, #1
    str x0, [x18, #REDOX_HANDLER_DEPTH]
    str xzr, [x18, #REDOX_LOCAL_CTL]
    redox_poll
    mov x0, x19
    mov x1, x20
    mov x2, sp
redox_call_handler:
    blr x21
redox_handler_returned:
    mrs x9, tpidr_el0
    mov x0, #REDOX_INHIBIT
    str x0, [x9, #REDOX_LOCAL_CTL]
    str x0, [x9, #REDOX_HANDLER_RAN]
    ldr x0, [x9, #REDOX_HANDLER_DEPTH]
    sub x0, x0, #1
    str x0, [x9, #REDOX_HANDLER_DEPTH]
    ldr x0, [sp, #REDOX_FRAME_MASK]
    bl redox_set_mask

// There is no sigreturn, so nothing can clear the inhibit bit and jump back in one step. The bit is cleared first.
redox_resume:
    redox_vectors ld1
    ldp x0, x1, [sp, #REDOX_FRAME_FPCR]
    msr fpcr, x0
    msr fpsr, x1
    ldr x0, [sp, #REDOX_FRAME_FLAGS]
    msr nzcv, x0
    mrs x9, tpidr_el0
    str xzr, [x9, #REDOX_LOCAL_CTL]
    redox_deliverable 0, 1, 9, 0
    cbnz x0, 1f
    redox_deliverable 0, 1, 9, 1
    cbz x0, 2f
    // Another signal is waiting. Starting over, and not nesting, keeps a stream of them from filling the stack.
1:  mov x0, #REDOX_INHIBIT
    str x0, [x9, #REDOX_LOCAL_CTL]
    ldp x10, x11, [sp, #REDOX_FRAME_IP]
    stp x10, x11, [x9, #REDOX_OLD_IP]
    ldp x10, x11, [sp, #REDOX_FRAME_A]
    stp x10, x11, [x9, #REDOX_OLD_A]
2:  redox_each_pair redox_restore
    cbnz x0, redox_choose_signal

redox_leave:
    ldr x1, [sp, #REDOX_FRAME_B]
    ldr x0, [sp, #REDOX_FRAME_SP]
    mov x18, sp
    redox_cfi_frame 18
redox_tail:
    mov sp, x0
    ldr x0, [x18, #REDOX_FRAME_A]
    ldr x18, [x18, #REDOX_FRAME_IP]
    .cfi_def_cfa sp, 0
    .cfi_register 32, 18
    .cfi_same_value 0
    .cfi_same_value 1
redox_tail_jump:
    br x18
    .cfi_endproc
