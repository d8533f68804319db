# How a thread starts: by itself, or from pthread_create, fork or exec. After those three, the kernel holds its signals
# until it has registered.

# void redox_init(void)
# Each of the scenario's own threads calls it once.
redox_init:
    xorl %edi, %edi
# void redox_init_masked(sigset mask)
redox_init_masked:
    call redox_set_mask
    movq redox_process + PROCCTL_CAUGHT(%rip), %rdx
    orq redox_process + PROCCTL_IGNORED(%rip), %rdx
    movabsq $REDOX_ALL_STOP, %rax
.irp signal, SIGTSTP, SIGTTIN, SIGTTOU
    btl $\signal - 1, %edx
    jnc 1f
    btrq $IS_STOP_BIT_\signal, %rax
1:
.endr
    orq %rax, %fs:REDOX_CTL
redox_register_trampoline:
    leaq redox_trampoline(%rip), %rdi

# int redox_register(void *user_handler)
# Gives the kernel this thread's SigEntry.
redox_register:
    subq $SIGENTRY_SIZE, %rsp
    movq %rdi, SIGENTRY_USER_HANDLER(%rsp)
    movq $redox_exception, SIGENTRY_EXCP_HANDLER(%rsp)
    movq %fs:0, %rax
    addq $REDOX_REGION, %rax
    movq %rax, SIGENTRY_THREAD_CTL(%rsp)
    movq $redox_process, SIGENTRY_PROC_CTL(%rsp)
    movq %rsp, %rdi
    redox_syscall sighandler
    addq $SIGENTRY_SIZE, %rsp
    ret

# int redox_thread_create(void (*entry)(void *), void *argument)
# Returns the new thread's id. It has its creator's mask, and nothing pending.
redox_thread_create:
    movq %rsi, %r10
    movq %rdi, %rdx
    movq %fs:REDOX_MASK, %rsi
    leaq redox_thread_start(%rip), %rdi
    redox_syscall spawn
    ret

redox_thread_start:
    pushq %rsi
    pushq %rdx
    call redox_init_masked
    popq %rdi
    popq %rax
    jmp *%rax

# int redox_fork(void)
# The child has the actions and the mask, as it has all memory, but it must not have the pending signals.
redox_fork:
    redox_enter
    call redox_lock
    redox_syscall fork
    redox_unlock
    movq %rax, %r8
    testq %rax, %rax
    jnz 1f
    andl $REDOX_KILL_BIT, %fs:REDOX_CTL     # that one is an is-stop bit
    movl $0, %fs:REDOX_CTL + 8
    movw $0, %fs:REDOX_HEAD                 # and the tail
    movq $0, redox_process + PROCCTL_PENDING(%rip)
    call redox_register_trampoline
1:  redox_exit
    movq %r8, %rax
    ret

# void redox_exec(void (*entry)(void))
# Starts the scenario's code afresh. Only the mask and the set of ignored signals are handed on.
redox_exec:
    redox_enter
    pushq %rdi
    pushq $AT_ENTRY
    pushq redox_process + PROCCTL_IGNORED(%rip)
    pushq $AT_SIGIGNMASK_LO
    pushq %fs:REDOX_MASK
    pushq $AT_SIGPROCMASK_LO
    leaq redox_exec_start(%rip), %rdi
    movq %rsp, %rsi
    movl $48, %edx
    redox_syscall exec
    addq $48, %rsp
    redox_exit
    ret

# rdi points at those three pairs of a key and a value.
redox_exec_start:
    pushq 40(%rdi)
    movq 24(%rdi), %rdx
    movq %rdx, redox_process + PROCCTL_IGNORED(%rip)
1:  bsfq %rdx, %rax
    jz 2f
    btrq %rax, %rdx
    incl %eax
    shll $REDOX_ACTION_SHIFT, %eax
    movq $SIG_IGN, redox_actions + REDOX_ACTION_HANDLER(%rax)
    jmp 1b
2:  movq 8(%rdi), %rdi
    call redox_init_masked
    popq %rax
    jmp *%rax
