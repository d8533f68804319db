# The PSI code: all that runs at level 2, and the way into a handler and back.

# struct sigcontext, which a handler gets as its third argument.
.equ SC_FLAGS,     0
.equ SC_PC,        8
.equ SC_RAX,       16                   # and rcx and r11: up to here it is a copy of the PC block
.equ SC_SP,        40
.equ SC_MASK,      48
.equ SC_SIGNAL,    56
.equ SC_REGISTERS, 64                   # r9, rdx, rbx, rsi, rdi, rbp, r8, r10 and r12 to r15
.equ SC_FLOAT,     160
.equ SC_SIZE,      SC_FLOAT + 512

.equ KCC_RED_ZONE, 128

# Unwind rules: register \number, or the stack pointer, lies at this offset from register \base.
.macro kcc_cfi_saved number, base, offset
    .cfi_escape 0x10, \number, 3, 0x70 + \base, ((\offset) & 127) | 128, (\offset) >> 7
.endm
.macro kcc_cfi_interrupted base, stack, pc
    .cfi_startproc simple
    .cfi_signal_frame
    .cfi_escape 0x0f, 4, 0x70 + \base, ((\stack) & 127) | 128, (\stack) >> 7, 0x06
    kcc_cfi_saved 16, \base, \pc
.endm

# Applies a macro to each register that the monitor does not save, and its place in the sigcontext.
.macro kcc_each_register action
    .set kcc_offset, SC_REGISTERS
    .irp register, r9, rdx, rbx, rsi, rdi, rbp, r8, r10, r12, r13, r14, r15
    \action %\register, kcc_offset(%rsp)
    .set kcc_offset, kcc_offset + 8
    .endr
.endm
.macro kcc_load register, place
    movq \place, \register
.endm

# CHNTAB sends each signal to a stub of its own, since the monitor does not say which channel interrupted.
# The monitor has saved the flags, rax, rcx and r11. From here on rax is the signal.
    .balign KCC_STUB_SIZE
kcc_stubs:
    .set .Lchannel, 1
    .rept NSIG - 1
    movl $.Lchannel, %eax; jmp kcc_psisig; .balign KCC_STUB_SIZE
    .set .Lchannel, .Lchannel + 1
    .endr

kcc_psisig:
    cmpl $ICILI, %eax
    jne kcc_classify
# An illegal instruction always claims monitor mode. Believe that only if it was a JSYS.
    btq $PC_USR_BIT, kcc_psi_flags(%rip)
    jc kcc_classify
    movq kcc_psi_pc(%rip), %rcx
    cmpw $0x050f, -2(%rcx)              # syscall
    je kcc_classify
    btsq $PC_USR_BIT, kcc_psi_flags(%rip)
kcc_classify:
    leal -1(%rax), %ecx
    movl $1, %r11d
    shlq %cl, %r11                      # the signal's bit
    cmpq $0, _sigusys(%rip)
    jle kcc_in_user_code

# Cases 1 and 2: USYS code. No handler may run, so the signal is left pending.
kcc_in_usys_code:
    testq $KCC_SYNCHRONOUS, %r11
    jnz kcc_synchronous_in_usys
kcc_defer:
    orq %r11, _sigpendmask(%rip)
# An interruptible jsys() must not go on to wait, unless the signal is blocked. Any other JSYS is continued.
kcc_deferred:
    testq %r11, _sigblockmask(%rip)
    jnz kcc_dismiss
    testl $JSYS_OKINT, %r9d             # r9 holds the flags of jsys(), if that is where the PC is
    jz kcc_dismiss
    leaq kcc_jsys_return(%rip), %rcx
    cmpq %rcx, kcc_psi_pc(%rip)
    ja kcc_dismiss
    jb kcc_before_jsys
    btq $PC_USR_BIT, kcc_psi_flags(%rip)
    jnc kcc_abort_jsys                  # inside the JSYS
    jmp kcc_dismiss                     # just after it
kcc_before_jsys:
    leaq kcc_jsys_critical(%rip), %rcx
    cmpq %rcx, kcc_psi_pc(%rip)
    jb kcc_dismiss                      # its test for pending signals is still to come
kcc_abort_jsys:
    btsq $PC_USR_BIT, kcc_psi_flags(%rip)
    leaq kcc_jsys_interrupted(%rip), %rcx
    movq %rcx, kcc_psi_pc(%rip)
# Also the whole interrupt routine of a signal that is ignored.
kcc_dismiss:
    JSYS DEBRK

# USYS code can go on after an overflow, and jsys() can be made to fail. Anything else would only fault again.
kcc_synchronous_in_usys:
    testq $KCC_OVERFLOWS, %r11
    jnz kcc_dismiss
    btq $PC_USR_BIT, kcc_psi_flags(%rip)
    jc 1f
    leaq kcc_jsys_return(%rip), %rcx
    cmpq %rcx, kcc_psi_pc(%rip)
    je kcc_abort_jsys
1:  leaq kcc_usys_message(%rip), %rdi
    jmp kcc_halt

kcc_blocked:
    testq $KCC_SYNCHRONOUS, %r11
    jz kcc_defer
    testq $KCC_OVERFLOWS, %r11
    jnz kcc_dismiss
    leaq kcc_blocked_message(%rip), %rdi
# Prints the message at rdi, and ends the process.
kcc_halt:
    JSYS ESOUT
    movl $1, %edi
    JSYS HALTF

# _sigtrigpend is about to raise this signal anyway.
kcc_absorbed:
    jmp kcc_dismiss

# Cases 3 and 4: user code. The handler runs now, unless the signal is blocked or already on its way.
kcc_in_user_code:
    testq %r11, _sigblockmask(%rip)
    jnz kcc_blocked
.if KCC_ABSORB
    testq %r11, _sigpendmask(%rip)
    jz kcc_take
.if KCC_PC_CHECK
    leaq kcc_trigpend_return(%rip), %rcx
    cmpq %rcx, kcc_psi_pc(%rip)
    je kcc_take                         # this is _sigtrigpend's own interrupt
.endif
    jmp kcc_absorbed
.endif

# Pushes a sigcontext, and blocks the signal and those that its sigvec names.
kcc_take:
    leaq kcc_globals(%rip), %rcx
    movq %rsp, KCC_PSI_SP(%rcx)
    kcc_cfi_interrupted 2, KCC_PSI_SP, KCC_PSI_PC
    subq $KCC_RED_ZONE + SC_SIZE, %rsp
    andq $-16, %rsp
    kcc_each_register movq
    fxsave SC_FLOAT(%rsp)
    .irp offset, 0, 16, 32              # the PC block, and the stack pointer after it
    movaps KCC_PSI_FLAGS + \offset(%rcx), %xmm0; movaps %xmm0, SC_FLAGS + \offset(%rsp)
    .endr
    .cfi_endproc

    kcc_cfi_interrupted 7, SC_SP, SC_PC
    .set .Loffset, SC_REGISTERS
    .irp n, 9, 1, 3, 4, 5, 6, 8, 10, 12, 13, 14, 15
    kcc_cfi_saved \n, 7, .Loffset
    .set .Loffset, .Loffset + 8
    .endr
    kcc_cfi_saved 0, 7, SC_RAX
    kcc_cfi_saved 2, 7, SC_RAX+8
    kcc_cfi_saved 11, 7, SC_RAX+16
    movq _sigblockmask(%rip), %rdx
    movq %rdx, SC_MASK(%rsp)
    movq %rax, SC_SIGNAL(%rsp)
    leaq kcc_vectors(%rip), %rbx
    imulq $SV_SIZE, %rax, %rsi
    addq %rsi, %rbx
    orq %r11, %rdx
    orq SV_MASK(%rbx), %rdx
    movq %rdx, _sigblockmask(%rip)
    notq %r11
    andq %r11, _sigpendmask(%rip)
    movq SV_HANDLER(%rbx), %r8
    movl %eax, %edi                     # the handler's arguments: signal, channel, sigcontext
    movl %eax, %esi
    movq %rsp, %rdx
    testl $SV_XINTLEV, SV_FLAGS(%rbx)
    jnz kcc_stay_at_level
# Dismissing the interrupt to a new PC frees the level, and aborts any JSYS that was in progress.
    movabsq $PC_USR, %rax
    movq %rax, kcc_psi_flags(%rip)
    leaq kcc_call_handler(%rip), %rax
    movq %rax, kcc_psi_pc(%rip)
    JSYS DEBRK

# No longer at interrupt level. The way back is an interrupt on channel 0, whose DEBRK restores everything at once.
kcc_call_handler:
    call *%r8
    movl $FHSLF, %edi
    movl $1, %esi
    JSYS IIC
kcc_return_requested:
    leaq kcc_return_message(%rip), %rdi
    jmp kcc_halt

# SV_XINTLEV: the level stays locked out, and so the JSYS can be continued afterwards.
kcc_stay_at_level:
    movq $KCC_LEVEL, kcc_intlev(%rip)
    cld
kcc_call_at_level:
    call *%r8
    movq $0, kcc_intlev(%rip)
    jmp kcc_restore

# Channel 0: a handler has returned. If the signal aborted a JSYS (case 4), decide where its caller goes on.
kcc_psi_return:
    leaq kcc_return_requested(%rip), %rax
    cmpq %rax, kcc_psi_pc(%rip)
    jne kcc_return_requested
    btsq $PC_USR_BIT, SC_FLAGS(%rsp)
    jc kcc_restore
    movq SC_PC(%rsp), %rdx
    movq SC_SIGNAL(%rsp), %rcx
    movl $KCC_SYNCHRONOUS << 1, %esi
    shrq %cl, %rsi
    andl $1, %esi                       # whether the JSYS itself raised the signal
    leaq kcc_jsys_return(%rip), %rax
    cmpq %rax, %rdx
    jne kcc_inline_jsys
    btl $KCC_OKINT_BIT, SC_REGISTERS(%rsp)
    adcl $0, %esi
    jz kcc_restart
    leaq kcc_jsys_interrupted(%rip), %rdx
    jmp kcc_resume
kcc_inline_jsys:
    testl %esi, %esi
    jz kcc_restart
    cmpw $0x1f0f, (%rdx)                # ERJMP
    jne kcc_restart
    cmpb $0x05, 2(%rdx)
    jne kcc_restart
    movslq 3(%rdx), %rax
    leaq 7(%rdx,%rax), %rdx
    jmp kcc_resume
kcc_restart:
    cmpq $IIC, SC_RAX(%rsp)
    je kcc_resume                       # it has done its work, and would do it again
    subq $2, %rdx
kcc_resume:
    movq %rdx, SC_PC(%rsp)

# Pops the sigcontext. Signals that its mask lets through are handed back to the monitor, to follow the DEBRK.
kcc_restore:
    movq SC_MASK(%rsp), %rax
    movq %rax, _sigblockmask(%rip)
    movq _sigpendmask(%rip), %rsi
    andq %rax, _sigpendmask(%rip)
    notq %rax
    andq %rax, %rsi
    jz 1f
    movl $FHSLF, %edi
    addq %rsi, %rsi
    JSYS IIC
1:  .irp offset, 0, 16, 32
    movaps SC_FLAGS + \offset(%rsp), %xmm0; movaps %xmm0, kcc_psi_flags + \offset(%rip)
    .endr
    fxrstor SC_FLOAT(%rsp)
    kcc_each_register kcc_load
    movq SC_SP(%rsp), %rsp
    .cfi_endproc
    JSYS DEBRK
