# void _sigtrigpend(void)
# Raises a real interrupt for each pending signal that is not blocked. Changes rax, rcx, rsi, rdi and r11.
_sigtrigpend:
    movl $FHSLF, %edi
.if KCC_DIR_EIR
    JSYS DIR
.endif
    movq _sigblockmask(%rip), %rsi
    notq %rsi
    andq _sigpendmask(%rip), %rsi
    jz kcc_trigpend_return
    addq %rsi, %rsi
    movl $IIC, %eax
kcc_trigpend_iic:
    syscall
kcc_trigpend_return:
.if KCC_DIR_EIR
    JSYS EIR
.endif
    ret

# long jsys(long name_and_flags, long acs[5])
# Makes a JSYS with acs[1] to acs[4], and stores them back. Returns -1 if it was interrupted, 0 if it failed, with the
# error in acs[0], or else which return it took: 1, 2 or 3.
jsys:
    movq %rdi, %r9                      # the interrupt code looks for the flags here
    movq %rsi, %r8
    movl %edi, %eax
    andl $KCC_JSYS_NUMBER, %eax
    movq 8(%r8), %rdi
    movq 16(%r8), %rsi
    movq 24(%r8), %rdx
    movq 32(%r8), %r10
    testl $JSYS_OKINT, %r9d
    jz kcc_jsys_call
    cmpq $0, _sigusys(%rip)
    je kcc_jsys_call
    movq _sigblockmask(%rip), %rcx
    notq %rcx
# A signal could come after this test and before the JSYS. The interrupt code knows the range, and takes the branch.
kcc_jsys_critical:
    testq %rcx, _sigpendmask(%rip)
    jnz kcc_jsys_interrupted
kcc_jsys_call:
    syscall
kcc_jsys_return:
    ERJMP kcc_jsys_failed
    jmp kcc_jsys_succeeded              # +1 comes here through the ERJMP, and +2 directly
    movl $3, %eax
    jmp kcc_jsys_done
kcc_jsys_succeeded:
    movl $1, %eax
    btl $KCC_SKIPS_BIT, %r9d            # so only the flag tells them apart
    adcl $0, %eax
    jmp kcc_jsys_done
kcc_jsys_failed:
    xorl %eax, %eax
    jmp kcc_jsys_done
kcc_jsys_interrupted:
    movq $-1, %rax
kcc_jsys_done:
    movq %rdi, 8(%r8)
    movq %rsi, 16(%r8)
    movq %rdx, 24(%r8)
    movq %r10, 32(%r8)
    testq %rax, %rax
    jnz 1f
    movl $FHSLF, %edi
    JSYS GETER
    movq %rsi, (%r8)
    xorl %eax, %eax
1:  ret

# long sigblock(long mask)
# long sigsetmask(long mask)
# Both return the old mask. The monitor knows nothing of it.
sigblock:
    orq _sigblockmask(%rip), %rdi
sigsetmask:
    USYS_BEG
    movq _sigblockmask(%rip), %rdx
    movq %rdi, _sigblockmask(%rip)
    USYS_RET %rdx

# void (*signal(int signal, void (*handler)(int)))(int)
signal:
    subq $SV_SIZE + 8, %rsp
    pushq $0
    pushq $0
    pushq %rsi
    movq %rsp, %rsi
    leaq SV_SIZE(%rsp), %rdx
    call sigvec
    testq %rax, %rax
    cmovzq SV_SIZE(%rsp), %rax
    addq $2 * SV_SIZE + 8, %rsp
    ret

# int sigvec(int signal, const struct sigvec *new, struct sigvec *old)
sigvec:
    USYS_BEG
    movl %edi, %r9d
    leaq -1(%r9), %rax
    cmpq $NSIG - 1, %rax
    jae kcc_sigvec_invalid
    leaq kcc_vectors(%rip), %r8
    imulq $SV_SIZE, %r9, %rax
    addq %rax, %r8
    movups SV_HANDLER(%r8), %xmm0
    movq SV_FLAGS(%r8), %rcx
    testq %rsi, %rsi
    jz 1f
    movq SV_FLAGS(%rsi), %r10
    movl %r10d, %eax
    andl $SV_XASMHAN | SV_XINTLEV, %eax
    cmpl $SV_XASMHAN, %eax              # a bare routine can only run at interrupt level
    je kcc_sigvec_invalid
    testl $SV_XOS, %r10d
    jnz kcc_sigvec_invalid
    movups SV_HANDLER(%rsi), %xmm1
    movups %xmm1, SV_HANDLER(%r8)
    movq %r10, SV_FLAGS(%r8)
1:  testq %rdx, %rdx
    jz 2f
    movups %xmm0, SV_HANDLER(%rdx)
    movq %rcx, SV_FLAGS(%rdx)
2:  testq %rsi, %rsi
    jz kcc_sigvec_done

    movl $FHSLF, %edi
    btsq $0, kcc_ready(%rip)
    jc kcc_sigvec_channel
    leaq kcc_levtab(%rip), %rsi
    leaq kcc_chntab(%rip), %rdx
    JSYS SIR
    movl $1, %esi
    JSYS AIC
    JSYS EIR
kcc_sigvec_channel:
    xorl %esi, %esi
    btsq %r9, %rsi                      # the channel's bit
    movq SV_HANDLER(%r8), %r8
    testq %r8, %r8
    jz kcc_sigvec_default
    leaq kcc_stubs(%rip), %rdx
    imulq $KCC_STUB_SIZE, %r9, %rax
    leaq -KCC_STUB_SIZE(%rdx,%rax), %rdx
    testl $SV_XASMHAN, %r10d
    cmovnzq %r8, %rdx
    leaq kcc_dismiss(%rip), %rax
    cmpq $SIG_IGN, %r8
    cmoveq %rax, %rdx
    movabsq $KCC_LEVEL_FIELD, %rax
    orq %rax, %rdx
    leaq kcc_chntab(%rip), %rax
    movq %rdx, (%rax,%r9,8)
    JSYS AIC
    cmpq $SIG_IGN, %r8
    je kcc_sigvec_discard
    testl $SV_XASMHAN, %r10d
    jz kcc_sigvec_done
    jmp kcc_sigvec_discard
kcc_sigvec_default:
    JSYS DIC
# The interrupt code will not see this signal again. It may be adding other bits, so clear this one in one instruction.
kcc_sigvec_discard:
    shrq %rsi
    notq %rsi
    andq %rsi, _sigpendmask(%rip)
kcc_sigvec_done:
    USYS_RET $0
kcc_sigvec_invalid:
    USYS_END
    movq $EINVAL, errno(%rip)
    movq $-1, %rax
    ret

# A jmp_buf: rbx, rbp, r12 to r15, and then these.
.equ KCC_JB_SP,     48
.equ KCC_JB_PC,     56
.equ KCC_JB_MASK,   64
.equ KCC_JB_INTLEV, 72
.equ JMP_BUF_SIZE,  80

.macro kcc_each_preserved action
    \action %rbx, 0(%rdi);  \action %rbp, 8(%rdi);  \action %r12, 16(%rdi)
    \action %r13, 24(%rdi); \action %r14, 32(%rdi); \action %r15, 40(%rdi)
.endm

# int setjmp(jmp_buf)
setjmp:
    kcc_each_preserved movq
    leaq 8(%rsp), %rax
    movq %rax, KCC_JB_SP(%rdi)
    movq (%rsp), %rax
    movq %rax, KCC_JB_PC(%rdi)
    movups _sigblockmask(%rip), %xmm0   # and kcc_intlev
    movups %xmm0, KCC_JB_MASK(%rdi)
    xorl %eax, %eax
    ret

# void longjmp(jmp_buf, int value)
# Restores the block mask too. If it leaves a handler that runs at interrupt level, it makes that handler's DEBRK.
longjmp:
    cmpl $1, %esi
    adcl $0, %esi
    movq kcc_intlev(%rip), %rax
    cmpq KCC_JB_INTLEV(%rdi), %rax
    jbe kcc_longjmp_free
    movq $0, kcc_intlev(%rip)
    movabsq $PC_USR, %rax
    movq %rax, kcc_psi_flags(%rip)
    leaq kcc_longjmp_free(%rip), %rax
    movq %rax, kcc_psi_pc(%rip)
    JSYS DEBRK
kcc_longjmp_free:
    kcc_each_preserved kcc_load
    movq KCC_JB_SP(%rdi), %rsp
    pushq KCC_JB_PC(%rdi)
    pushq %rsi
    movq KCC_JB_MASK(%rdi), %rdi
    call sigsetmask
    popq %rax
    ret
