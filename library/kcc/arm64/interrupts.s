// The PSI code: all that runs at level 2, and the way into a handler and back.

// struct sigcontext, which a handler gets as its third argument.
.equ SC_REGISTERS, 0                    // x0 to x30
.equ SC_SP,        248
.equ SC_FLAGS,     256
.equ SC_PC,        264
.equ SC_MASK,      272
.equ SC_SIGNAL,    280
.equ SC_FPSR,      288                  // and FPCR
.equ SC_VECTORS,   304
.equ SC_SIZE,      SC_VECTORS + 32 * 16

// Unwind rules: register \number, or the stack pointer, lies at this offset from register \base.
.macro kcc_cfi_saved number, base, offset
    .cfi_escape 0x10, \number, 3, 0x70 + \base, ((\offset) & 127) | 128, (\offset) >> 7
.endm
.macro kcc_cfi_interrupted base, stack, pc
    .cfi_startproc simple
    .cfi_signal_frame
    .cfi_return_column 32
    .cfi_escape 0x0f, 4, 0x70 + \base, ((\stack) & 127) | 128, (\stack) >> 7, 0x06
    kcc_cfi_saved 32, \base, \pc
.endm

// Moves x6 to x30, less x8, to or from the sigcontext, and likewise the vector registers. Changes x2.
.macro kcc_move_registers pair, vectors
    \pair x6, x7, [sp, #8 * 6]
    \pair x9, x10, [sp, #8 * 9];    \pair x11, x12, [sp, #8 * 11]; \pair x13, x14, [sp, #8 * 13]
    \pair x15, x16, [sp, #8 * 15];  \pair x17, x18, [sp, #8 * 17]; \pair x19, x20, [sp, #8 * 19]
    \pair x21, x22, [sp, #8 * 21];  \pair x23, x24, [sp, #8 * 23]; \pair x25, x26, [sp, #8 * 25]
    \pair x27, x28, [sp, #8 * 27];  \pair x29, x30, [sp, #8 * 29]
    add x2, sp, #SC_VECTORS
    \vectors {v0.16b-v3.16b}, [x2], #64;     \vectors {v4.16b-v7.16b}, [x2], #64
    \vectors {v8.16b-v11.16b}, [x2], #64;    \vectors {v12.16b-v15.16b}, [x2], #64
    \vectors {v16.16b-v19.16b}, [x2], #64;   \vectors {v20.16b-v23.16b}, [x2], #64
    \vectors {v24.16b-v27.16b}, [x2], #64;   \vectors {v28.16b-v31.16b}, [x2], #64
.endm

// CHNTAB sends each signal to a stub of its own, since the monitor does not say which channel interrupted.
// The monitor has saved the flags and x8. From here on x8 points at the globals, and x0 is the signal.
kcc_stubs:
    .set .Lchannel, 1
    .rept NSIG - 1
    adr x8, kcc_globals; stp x0, x1, [x8, #KCC_PSI_ACS]; mov x0, #.Lchannel; b kcc_psisig
    .set .Lchannel, .Lchannel + 1
    .endr

// x2 and x3 are the saved flags and PC, x4 is the signal's bit, and x5 is _sigpendmask.
kcc_psisig:
    stp x2, x3, [x8, #KCC_PSI_ACS + 16]
    stp x4, x5, [x8, #KCC_PSI_ACS + 32]
    ldp x2, x3, [x8, #KCC_PSI_FLAGS]
    cmp x0, #ICILI
    b.ne kcc_classify
// An illegal instruction always claims monitor mode. Believe that only if it was a JSYS.
    tbnz x2, #PC_USR_BIT, kcc_classify
    ldr w1, [x3, #-4]
    and w1, w1, #0xffe0001f
    ldr w4, =0xd4000001                 // svc
    cmp w1, w4
    b.eq kcc_classify
    orr x2, x2, #PC_USR
    str x2, [x8, #KCC_PSI_FLAGS]
kcc_classify:
    mov x4, #1
    sub x1, x0, #1
    lsl x4, x4, x1
    ldp x1, x5, [x8, #KCC_SIGUSYS]
    cmp x1, #0
    b.le kcc_in_user_code

// Cases 1 and 2: USYS code. No handler may run, so the signal is left pending.
kcc_in_usys_code:
    ldr x1, =KCC_SYNCHRONOUS
    tst x1, x4
    b.ne kcc_synchronous_in_usys
kcc_defer:
    orr x5, x5, x4
    str x5, [x8, #KCC_PENDING]
// An interruptible jsys() must not go on to wait, unless the signal is blocked. Any other JSYS is continued.
kcc_deferred:
    ldr x1, [x8, #KCC_BLOCKED]
    tst x1, x4
    b.ne kcc_dismiss
    tbz x9, #KCC_OKINT_BIT, kcc_dismiss // x9 holds the flags of jsys(), if that is where the PC is
    adr x1, kcc_jsys_return
    cmp x3, x1
    b.hi kcc_dismiss
    b.lo kcc_before_jsys
    tbz x2, #PC_USR_BIT, kcc_abort_jsys // inside the JSYS
    b kcc_dismiss                       // just after it
kcc_before_jsys:
    adr x1, kcc_jsys_critical
    cmp x3, x1
    b.lo kcc_dismiss                    // its test for pending signals is still to come
kcc_abort_jsys:
    orr x2, x2, #PC_USR
    adr x3, kcc_jsys_interrupted
    stp x2, x3, [x8, #KCC_PSI_FLAGS]
kcc_dismiss:
    ldp x0, x1, [x8, #KCC_PSI_ACS]
    ldp x2, x3, [x8, #KCC_PSI_ACS + 16]
    ldp x4, x5, [x8, #KCC_PSI_ACS + 32]
// The whole interrupt routine of a signal that is ignored.
kcc_psi_ignore:
    JSYS DEBRK

// USYS code can go on after an overflow, and jsys() can be made to fail. Anything else would only fault again.
kcc_synchronous_in_usys:
    tst x4, #KCC_OVERFLOWS
    b.ne kcc_dismiss
    tbnz x2, #PC_USR_BIT, 1f
    adr x1, kcc_jsys_return
    cmp x3, x1
    b.eq kcc_abort_jsys
1:  adr x0, kcc_usys_message
    b kcc_halt

kcc_blocked:
    ldr x1, =KCC_SYNCHRONOUS
    tst x1, x4
    b.eq kcc_defer
    tst x4, #KCC_OVERFLOWS
    b.ne kcc_dismiss
    adr x0, kcc_blocked_message
// Prints the message at x0, and ends the process.
kcc_halt:
    JSYS ESOUT
    mov x0, #1
    JSYS HALTF

// _sigtrigpend is about to raise this signal anyway.
kcc_absorbed:
    b kcc_dismiss

// Cases 3 and 4: user code. The handler runs now, unless the signal is blocked or already on its way.
kcc_in_user_code:
    ldr x1, [x8, #KCC_BLOCKED]
    tst x1, x4
    b.ne kcc_blocked
.if KCC_ABSORB
    tst x5, x4
    b.eq kcc_take
.if KCC_PC_CHECK
    adr x1, kcc_trigpend_return
    cmp x3, x1
    b.eq kcc_take                       // this is _sigtrigpend's own interrupt
.endif
    b kcc_absorbed
.endif

// Pushes a sigcontext, and blocks the signal and those that its sigvec names.
kcc_take:
    bic x5, x5, x4
    str x5, [x8, #KCC_PENDING]
    mov x1, sp
    str x1, [x8, #KCC_PSI_SP]
    kcc_cfi_interrupted 8, KCC_PSI_SP, KCC_PSI_PC
    sub x5, x1, #SC_SIZE
    and sp, x5, #-16
    str x1, [sp, #SC_SP]
    stp x2, x3, [sp, #SC_FLAGS]
    kcc_move_registers stp, st1
    ldp q0, q1, [x8, #KCC_PSI_ACS]
    ldr q2, [x8, #KCC_PSI_ACS + 32]
    st1 {v0.16b-v2.16b}, [sp]           // x0 to x5
    ldr x1, [x8, #KCC_PSI_JSYS]
    str x1, [sp, #8 * 8]
    mrs x1, fpsr
    mrs x2, fpcr
    stp x1, x2, [sp, #SC_FPSR]
    ldr x5, [x8, #KCC_BLOCKED]
    stp x5, x0, [sp, #SC_MASK]
    .cfi_endproc

    kcc_cfi_interrupted 31, SC_SP, SC_PC
    .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30
    kcc_cfi_saved \n, 31, 8*\n
    .endr
    adr x1, kcc_vectors
    mov x2, #SV_SIZE
    madd x1, x0, x2, x1
    ldp x3, x6, [x1, #SV_HANDLER]
    ldr x7, [x1, #SV_FLAGS]
    orr x5, x5, x4
    orr x5, x5, x6
    str x5, [x8, #KCC_BLOCKED]
    mov x1, x0                          // the handler's arguments: signal, channel, sigcontext
    mov x2, sp
    tbnz x7, #KCC_XINTLEV_BIT, kcc_stay_at_level
// Dismissing the interrupt to a new PC frees the level, and aborts any JSYS that was in progress.
    mov x4, #PC_USR
    adr x5, kcc_call_handler
    stp x4, x5, [x8, #KCC_PSI_FLAGS]
    JSYS DEBRK

// No longer at interrupt level. Only a DEBRK can restore every register, so the way back is an interrupt on channel 0.
kcc_call_handler:
    blr x3
    mov x0, #FHSLF
    mov x1, #1
    JSYS IIC
kcc_return_requested:
    adr x0, kcc_return_message
    b kcc_halt

// SV_XINTLEV: the level stays locked out, and so the JSYS can be continued afterwards.
kcc_stay_at_level:
    mov x4, #KCC_LEVEL
    str x4, [x8, #KCC_INTLEV]
kcc_call_at_level:
    blr x3
    adr x8, kcc_globals
    str xzr, [x8, #KCC_INTLEV]
    b kcc_restore

// Channel 0: a handler has returned. If the signal aborted a JSYS (case 4), decide where its caller goes on.
kcc_psi_return:
    ldr x3, kcc_psi_pc
    adr x1, kcc_return_requested
    cmp x3, x1
    b.ne kcc_return_requested
    ldp x2, x3, [sp, #SC_FLAGS]
    tbnz x2, #PC_USR_BIT, kcc_restore
    ldr x0, [sp, #SC_SIGNAL]
    ldr x4, =KCC_SYNCHRONOUS << 1
    lsr x4, x4, x0                      // bit 0: the JSYS itself raised the signal
    adr x1, kcc_jsys_return
    cmp x3, x1
    b.ne kcc_inline_jsys
    ldr x9, [sp, #8 * 9]
    orr x4, x4, x9, lsr #KCC_OKINT_BIT
    tbz x4, #0, kcc_restart
    adr x3, kcc_jsys_interrupted
    b kcc_resume
kcc_inline_jsys:
    tbz x4, #0, kcc_restart
    ldr w1, [x3]
    and w4, w1, #0xff00001f
    ldr w5, =0xb500001f                 // ERJMP
    cmp w4, w5
    b.ne kcc_restart
    sbfx x1, x1, #5, #19
    add x3, x3, x1, lsl #2
    b kcc_resume
kcc_restart:
    ldr x1, [sp, #8 * 8]
    cmp x1, #IIC
    b.eq kcc_resume                     // it has done its work, and would do it again
    sub x3, x3, #4
kcc_resume:
    orr x2, x2, #PC_USR
    stp x2, x3, [sp, #SC_FLAGS]

// Pops the sigcontext. Signals that its mask lets through are handed back to the monitor, to follow the DEBRK.
kcc_restore:
    adr x8, kcc_globals
    ldr x4, [sp, #SC_MASK]
    ldr x5, [x8, #KCC_PENDING]
    bic x1, x5, x4
    and x5, x5, x4
    stp x5, x4, [x8, #KCC_PENDING]
    ldp x2, x3, [sp, #SC_FLAGS]
    stp x2, x3, [x8, #KCC_PSI_FLAGS]
    ldr x2, [sp, #8 * 8]
    str x2, [x8, #KCC_PSI_JSYS]
    cbz x1, 1f
    mov x0, #FHSLF
    lsl x1, x1, #1
    JSYS IIC
1:  ldp x1, x2, [sp, #SC_FPSR]
    msr fpsr, x1
    msr fpcr, x2
    kcc_move_registers ldp, ld1
    ldp x0, x1, [sp]
    ldp x2, x3, [sp, #8 * 2]
    ldp x4, x5, [sp, #8 * 4]
    ldr x8, [sp, #SC_SP]
    mov sp, x8
    .cfi_endproc
    JSYS DEBRK
.ltorg
