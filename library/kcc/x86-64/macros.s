# Calls the monitor. AC1 to AC4 are rdi, rsi, rdx and r10. Changes rax, rcx and r11.
.macro JSYS name
    movl $\name, %eax
    syscall
.endm

# Right after a JSYS: where to go if it fails. The processor does nothing here; the monitor reads the address.
.macro ERJMP target
    nopl \target(%rip)
.endm

# Enters USYS code. Changes the flags.
.macro USYS_BEG
    incq _sigusys(%rip)
.endm

# Leaves USYS code, and lets the pending signals in. Changes rcx, rsi, rdi, r11, the flags and the red zone.
# The suspension is lifted before the test: a signal between the two is then handled at once, and not forgotten.
.macro USYS_END test=1
    decq _sigusys(%rip)
.if \test
    jg .Lkcc_done\@
    cmpq $0, _sigpendmask(%rip)
    je .Lkcc_done\@
.endif
    pushq %rax
    call _sigtrigpend
    popq %rax
.Lkcc_done\@:
.endm

# Returns from a USYS routine. The value is read first, so no handler can change it.
.macro USYS_RET value=%rax
    movq \value, %rax
    USYS_END
    ret
.endm

# Returns -1 and EINTR from a USYS routine whose jsys() was interrupted. errno is set after the handlers have run.
.macro USYS_INTRET
    USYS_END test=0
    movq $EINTR, errno(%rip)
    movq $-1, %rax
    ret
.endm

# Gives the pending signals.
.macro USYS_SIGTST register=%rax
    movq _sigpendmask(%rip), \register
.endm
