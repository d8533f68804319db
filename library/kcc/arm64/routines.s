// void _sigtrigpend(void)
// Raises a real interrupt for each pending signal that is not blocked. Changes x0, x1 and x8.
_sigtrigpend:
.if KCC_DIR_EIR
    mov x0, #FHSLF
    JSYS DIR
.endif
    adr x8, kcc_globals
    ldp x1, x0, [x8, #KCC_PENDING]
    bic x1, x1, x0
    mov x0, #FHSLF
    cbz x1, kcc_trigpend_return
    lsl x1, x1, #1
    mov x8, #IIC
kcc_trigpend_iic:
    svc #0
kcc_trigpend_return:
.if KCC_DIR_EIR
    JSYS EIR
.endif
    ret

// long jsys(long name_and_flags, long acs[5])
// Makes a JSYS with acs[1] to acs[4], and stores them back. Returns -1 if it was interrupted, 0 if it failed, with the
// error in acs[0], or else which return it took: 1, 2 or 3.
jsys:
    mov x9, x0                          // the interrupt code looks for the flags here
    mov x10, x1
    and x8, x0, #KCC_JSYS_NUMBER
    ldp x0, x1, [x10, #8]
    ldp x2, x3, [x10, #24]
    tbz x9, #KCC_OKINT_BIT, kcc_jsys_call
    adr x11, kcc_globals
    ldr x12, [x11, #KCC_SIGUSYS]
    cbz x12, kcc_jsys_call
// A signal could come after this test and before the JSYS. The interrupt code knows the range, and takes the branch.
kcc_jsys_critical:
    ldp x11, x12, [x11, #KCC_PENDING]
    bic x11, x11, x12
    cbnz x11, kcc_jsys_interrupted
kcc_jsys_call:
    svc #0
kcc_jsys_return:
    ERJMP kcc_jsys_failed
    b kcc_jsys_succeeded                // +1 comes here through the ERJMP, and +2 directly
    mov x11, #3
    b kcc_jsys_done
kcc_jsys_succeeded:
    ubfx x11, x9, #KCC_SKIPS_BIT, #1    // so only the flag tells them apart
    add x11, x11, #1
    b kcc_jsys_done
kcc_jsys_interrupted:
    mov x11, #-1
kcc_jsys_done:
    stp x0, x1, [x10, #8]
    stp x2, x3, [x10, #24]
    mov x0, x11
    ret
kcc_jsys_failed:
    stp x0, x1, [x10, #8]
    stp x2, x3, [x10, #24]
    mov x0, #FHSLF
    JSYS GETER
    str x1, [x10]
    mov x0, #0
    ret

// long sigblock(long mask)
// long sigsetmask(long mask)
// Both return the old mask. The monitor knows nothing of it.
sigblock:
    ldr x1, _sigblockmask
    orr x0, x0, x1
sigsetmask:
    USYS_BEG
    adr x1, _sigblockmask
    ldr x2, [x1]
    str x0, [x1]
    USYS_RET x2

// void (*signal(int signal, void (*handler)(int)))(int)
signal:
    stp x29, x30, [sp, #-64]!
    stp x1, xzr, [sp, #16]
    str xzr, [sp, #16 + SV_FLAGS]
    add x1, sp, #16
    add x2, sp, #16 + SV_SIZE
    bl sigvec
    cbnz x0, 1f
    ldr x0, [sp, #16 + SV_SIZE]
1:  ldp x29, x30, [sp], #64
    ret

// int sigvec(int signal, const struct sigvec *new, struct sigvec *old)
sigvec:
    USYS_BEG
    mov w9, w0
    sub x10, x9, #1
    cmp x10, #NSIG - 1
    b.hs kcc_sigvec_invalid
    adr x11, kcc_vectors
    mov x3, #SV_SIZE
    madd x11, x9, x3, x11
    mov x12, x1
    cbz x12, 1f
    ldp x13, x14, [x12, #SV_HANDLER]
    ldr x15, [x12, #SV_FLAGS]
    and x3, x15, #SV_XASMHAN | SV_XINTLEV
    cmp x3, #SV_XASMHAN                 // a bare routine can only run at interrupt level
    b.eq kcc_sigvec_invalid
    tst x15, #SV_XOS
    b.ne kcc_sigvec_invalid
1:  cbz x2, 2f
    ldp x3, x4, [x11, #SV_HANDLER]
    ldr x5, [x11, #SV_FLAGS]
    stp x3, x4, [x2, #SV_HANDLER]
    str x5, [x2, #SV_FLAGS]
2:  cbz x12, kcc_sigvec_done
    stp x13, x14, [x11, #SV_HANDLER]
    str x15, [x11, #SV_FLAGS]

    mov x0, #FHSLF
    adr x3, kcc_ready
    ldr x4, [x3]
    cbnz x4, kcc_sigvec_channel
    str x0, [x3]
    adr x1, kcc_levtab
    adr x2, kcc_chntab
    JSYS SIR
    mov x1, #1
    JSYS AIC
    JSYS EIR
kcc_sigvec_channel:
    mov x1, #2
    lsl x1, x1, x10                     // the channel's bit
    cbz x13, kcc_sigvec_default
    adr x3, kcc_stubs
    add x3, x3, x10, lsl #4
    tst x15, #SV_XASMHAN
    csel x3, x13, x3, ne
    adr x4, kcc_psi_ignore
    cmp x13, #SIG_IGN
    csel x3, x4, x3, eq
    orr x3, x3, #KCC_LEVEL_FIELD
    adr x4, kcc_chntab
    str x3, [x4, x9, lsl #3]
    JSYS AIC
    cmp x13, #SIG_IGN
    b.eq kcc_sigvec_discard
    tst x15, #SV_XASMHAN
    b.eq kcc_sigvec_done
    b kcc_sigvec_discard
kcc_sigvec_default:
    JSYS DIC
// The interrupt code will not see this signal again. It may be adding other bits, so clear this one in one instruction.
kcc_sigvec_discard:
    lsr x1, x1, #1
    adr x3, _sigpendmask
    stclr x1, [x3]
kcc_sigvec_done:
    USYS_RET #0
kcc_sigvec_invalid:
    USYS_END
    adr x1, errno
    mov x0, #EINVAL
    str x0, [x1]
    mov x0, #-1
    ret

// A jmp_buf: x19 to x30, d8 to d15, and then these.
.equ KCC_JB_SP,     160
.equ KCC_JB_MASK,   168
.equ KCC_JB_INTLEV, 176
.equ JMP_BUF_SIZE,  184

.macro kcc_move_preserved pair
    \pair x19, x20, [x0];      \pair x21, x22, [x0, #16];  \pair x23, x24, [x0, #32]
    \pair x25, x26, [x0, #48]; \pair x27, x28, [x0, #64];  \pair x29, x30, [x0, #80]
    \pair d8, d9, [x0, #96];   \pair d10, d11, [x0, #112]; \pair d12, d13, [x0, #128]; \pair d14, d15, [x0, #144]
.endm

// int setjmp(jmp_buf)
setjmp:
    kcc_move_preserved stp
    mov x1, sp
    str x1, [x0, #KCC_JB_SP]
    adr x8, kcc_globals
    ldp x1, x2, [x8, #KCC_BLOCKED]
    stp x1, x2, [x0, #KCC_JB_MASK]
    mov x0, #0
    ret

// void longjmp(jmp_buf, int value)
// Restores the block mask too. If it leaves a handler that runs at interrupt level, it makes that handler's DEBRK.
longjmp:
    cmp w1, #0
    csinc w9, w1, wzr, ne
    adr x8, kcc_globals
    ldr x1, [x8, #KCC_INTLEV]
    ldr x2, [x0, #KCC_JB_INTLEV]
    cmp x1, x2
    b.ls kcc_longjmp_free
    str xzr, [x8, #KCC_INTLEV]
    mov x1, #PC_USR
    adr x2, kcc_longjmp_free
    stp x1, x2, [x8, #KCC_PSI_FLAGS]
    JSYS DEBRK
kcc_longjmp_free:
    kcc_move_preserved ldp
    ldp x1, x0, [x0, #KCC_JB_SP]
    mov sp, x1
    stp x9, x30, [sp, #-16]!
    bl sigsetmask
    ldp x0, x30, [sp], #16
    ret
