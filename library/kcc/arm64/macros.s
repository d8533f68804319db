// Calls the monitor. AC1 to AC4 are x0 to x3. Changes x8.
.macro JSYS name
    mov x8, #\name
    svc #0
.endm

// Right after a JSYS: where to go if it fails. The processor never takes this branch; the monitor reads it.
.macro ERJMP target
    cbnz xzr, \target
.endm

// Enters USYS code. Changes x16 and x17.
.macro USYS_BEG
    adr x16, _sigusys
    ldr x17, [x16]
    add x17, x17, #1
    str x17, [x16]
.endm

// Leaves USYS code, and lets the pending signals in. Changes x1, x8, x16, x17 and the flags.
// The suspension is lifted before the test: a signal between the two is then handled at once, and not forgotten.
.macro USYS_END test=1
    adr x16, _sigusys
    ldr x17, [x16]
    subs x17, x17, #1
    str x17, [x16]
.if \test
    b.gt .Lkcc_done\@
    ldr x17, [x16, #KCC_PENDING]
    cbz x17, .Lkcc_done\@
.endif
    stp x0, x30, [sp, #-16]!
    bl _sigtrigpend
    ldp x0, x30, [sp], #16
.Lkcc_done\@:
.endm

// Returns from a USYS routine. The value is read first, so no handler can change it.
.macro USYS_RET value=x0
    mov x0, \value
    USYS_END
    ret
.endm

// Returns -1 and EINTR from a USYS routine whose jsys() was interrupted. errno is set after the handlers have run.
.macro USYS_INTRET
    USYS_END test=0
    adr x16, errno
    mov x17, #EINTR
    str x17, [x16]
    mov x0, #-1
    ret
.endm

// Gives the pending signals.
.macro USYS_SIGTST register=x0
    ldr \register, _sigpendmask
.endm
