# The POSIX routines. A set is 64 bits, passed by value, and an error is returned as its negative number.

# Calls redox_sigaction with constants.
.macro redox_catch signal, handler, flags=0, mask=0
    movl $\signal, %edi
    movq $\handler, %rsi
    movl $\flags, %edx
    movabsq $\mask, %rcx
    call redox_sigaction
.endm

# sigset redox_sigprocmask(int how, sigset set)
# Returns the old mask. Leaving the section delivers what has just been unmasked.
redox_sigprocmask:
    cmpl $SIG_SETMASK, %edi
    ja redox_invalid
    redox_enter
    movq %fs:REDOX_MASK, %rax
    cmpl $SIG_UNBLOCK, %edi
    movq %rsi, %rdi
    ja 2f
    je 1f
    orq %rax, %rdi
    jmp 2f
1:  notq %rdi
    andq %rax, %rdi
2:  call redox_set_mask
    movq %rax, %rdx
    redox_exit
    movq %rdx, %rax
    ret

redox_invalid:
    movq $-EINVAL, %rax
    ret

# handler redox_sigaction(int signal, void (*handler)(int signal, long value, void *frame), int flags, sigset mask)
# Returns the old handler.
redox_sigaction:
    leal -1(%rdi), %r8d
    cmpl $SIGRTMAX, %r8d
    jae redox_invalid
    movl $REDOX_UNMASKABLE, %eax
    btq %r8, %rax
    jc redox_invalid
    movl %edi, %edi
    movq %rcx, %r9
    redox_enter
    call redox_lock
    imull $1 << REDOX_ACTION_SHIFT, %edi, %eax
    movq redox_actions + REDOX_ACTION_HANDLER(%rax), %r10
    movq %rsi, redox_actions + REDOX_ACTION_HANDLER(%rax)
    movq %rdx, redox_actions + REDOX_ACTION_FLAGS(%rax)
    movq %r9, redox_actions + REDOX_ACTION_MASK(%rax)
    pushq %r10

    movq redox_process + PROCCTL_IGNORED(%rip), %rdx
    movq redox_process + PROCCTL_CAUGHT(%rip), %rcx
    btrq %r8, %rdx
    btrq %r8, %rcx
    cmpq $SIG_IGN, %rsi
    jb 2f
    ja 1f
    btsq %r8, %rdx
    jmp 2f
1:  btsq %r8, %rcx
2:  movq %rdx, redox_process + PROCCTL_IGNORED(%rip)
    movq %rcx, redox_process + PROCCTL_CAUGHT(%rip)

    leal -SIGTSTP(%rdi), %eax
    cmpl $SIGTTOU - SIGTSTP, %eax
    ja 4f
    movq redox_stop_bits(, %rax, 8), %rax
    cmpq $SIG_DFL, %rsi
    je 3f
    notq %rax
    lock andq %rax, %fs:REDOX_CTL
    jmp 4f
3:  lock orq %rax, %fs:REDOX_CTL

    # To the kernel an ignored signal looks masked, so it stays pending. Drop those when ignoring starts, and when it ends.
4:  cmpq $SIG_IGN, %rsi
    je 5f
    cmpq $SIG_IGN, %r10
    jne 6f
5:  call redox_take
    testl %eax, %eax
    jnz 5b
6:  movq %fs:REDOX_MASK, %rdi
    call redox_set_mask
    redox_unlock
    redox_exit
    popq %rax
    ret

# void redox_sigaltstack(void *base, size_t size)
# A size of 0 takes it away.
redox_sigaltstack:
    redox_enter
    movq %rdi, %fs:REDOX_STACK_BASE
    movq %rsi, %fs:REDOX_STACK_SIZE
    redox_exit
    ret

# sigset redox_sigpending(void)
# Changes only rax, rdx and the flags.
redox_sigpending:
    movl %fs:REDOX_CTL + 8, %eax
    shlq $32, %rax
    movl %fs:REDOX_CTL, %edx
    orq %rdx, %rax
    orq redox_process + PROCCTL_PENDING(%rip), %rax
    andq $~REDOX_UNMASKABLE, %rax
    ret

# int redox_raise(int signal)
redox_raise:
    movl %edi, %esi
    redox_syscall gettid
    movl %eax, %edi
    redox_syscall thread_kill
    ret

# int redox_sigwait(sigset set)
# Returns the signal, with its value in rdx. The set is allowed while it waits, so that the kernel wakes the thread, but
# the inhibit bit keeps the trampoline out of it.
redox_sigwait:
    pushq %rdi
1:  redox_enter
    movq (%rsp), %rdi
    notq %rdi
    andq %fs:REDOX_MASK, %rdi
    call redox_set_mask
    movq %rax, %rdi
redox_sigwait_pause:
    redox_syscall pause
    call redox_set_mask
    call redox_sigpending
    xorl %edi, %edi
    andq (%rsp), %rax
    jz 2f
    bsfq %rax, %rdi
    incl %edi
    call redox_take
    imull %eax, %edi
2:  redox_exit                              # a signal outside the set runs its handler here
    testl %edi, %edi
    jz 1b
    movl %edi, %eax
    popq %rdi
    ret

# int redox_sigsuspend(sigset mask)
# Returns -EINTR once a handler has run. Not for use inside a section, where none can.
redox_sigsuspend:
    redox_enter
    call redox_set_mask
    movq %rax, %rdi
    movq $0, %fs:REDOX_HANDLER_RAN
1:  redox_syscall pause
    redox_exit
    redox_enter
    cmpq $0, %fs:REDOX_HANDLER_RAN
    je 1b
    call redox_set_mask
    redox_exit
    movq $-EINTR, %rax
    ret
