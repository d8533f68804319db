# Inhibit sections, and the routines that may only run with the inhibit bit set.

# Puts in \set the signals of group 0 or 1 that are pending and allowed, and sets ZF if there are none.
.macro redox_deliverable set, group
    movl %fs:REDOX_CTL + 8 * \group, \set
    orl redox_process + PROCCTL_PENDING + 4 * \group(%rip), \set
    andl %fs:REDOX_CTL + 8 * \group + 4, \set
.if \group == 0
    andl $~REDOX_UNMASKABLE, \set
.endif
.endm

# Runs the handlers of any deliverable signals. The inhibit bit must be clear. Changes rax and the flags.
.macro redox_poll
    redox_deliverable %eax, 0
    jnz .Lredox_waiting\@
    redox_deliverable %eax, 1
    jz .Lredox_polled\@
.Lredox_waiting\@:
    leaq .Lredox_polled\@(%rip), %rax
    jmp redox_interrupt_self
.Lredox_polled\@:
.endm

# Enters a section. Changes the flags.
.macro redox_enter
    movq $REDOX_INHIBIT, %fs:REDOX_LOCAL_CTL
    incq %fs:REDOX_SECTIONS
.endm

# Leaves a section. The kernel does not see the bit being cleared, so the outermost exit looks for signals itself, and
# only afterwards: one that comes in between is then delivered by the kernel. Changes rax and the flags.
.macro redox_exit
    decq %fs:REDOX_SECTIONS
    jnz .Lredox_inner\@
    movq $0, %fs:REDOX_LOCAL_CTL
    redox_poll
.Lredox_inner\@:
.endm

# Makes a system call. Changes rcx and r11, and the result is in rax.
.macro redox_syscall name
    movl $SYS_\name, %eax
    syscall
.endm

# Takes the mutex on the actions. Changes only rax, rcx, r11 and the flags.
redox_lock:
    movl $1, %eax
    xchgq %rax, redox_action_mutex(%rip)
    testl %eax, %eax
    jnz 1f
    ret
1:  redox_syscall yield
    jmp redox_lock

.macro redox_unlock
    movq $0, redox_action_mutex(%rip)
.endm

# Makes rdi the mask, and returns the old one. Changes only rax, rcx, rdx and rdi.
# The kernel may set a pending bit at any moment, but only this thread writes the allow halves. So adding the
# difference swaps one, with no compare-and-swap loop.
redox_set_mask:
    andq $~REDOX_UNMASKABLE, %rdi
    movq %fs:REDOX_MASK, %rax
    movq %rdi, %fs:REDOX_MASK
    orq redox_process + PROCCTL_IGNORED(%rip), %rdi
    notq %rdi                               # the new allow set
    movl %fs:REDOX_CTL + 4, %edx
    andl $~REDOX_UNMASKABLE, %edx           # the is-stop bits stay as they are
    movl %edi, %ecx
    andl $~REDOX_UNMASKABLE, %ecx
    subl %edx, %ecx
    shlq $32, %rcx
    lock xaddq %rcx, %fs:REDOX_CTL
    shrq $32, %rdi
    subl %fs:REDOX_CTL + 12, %edi
    shlq $32, %rdi
    lock xaddq %rdi, %fs:REDOX_CTL + 8
    ret

# Takes one instance of signal edi. Returns 1 with its value in rdx, or 0 if there is none: another thread may have been
# quicker. Leaves rdi alone.
redox_take:
    leal -1(%rdi), %ecx
    cmpl $SIGRTMIN, %edi
    jae redox_dequeue
    lock btrq %rcx, %fs:REDOX_CTL
    jc 1f
redox_take_from_process:
    lock btrq %rcx, redox_process + PROCCTL_PENDING(%rip)
1:  setc %al
    movzbl %al, %eax
    xorl %edx, %edx
    ret

# Puts in rsi the offset of the ring's slot number \index.
.macro redox_slot index
    leal \index, %esi
    andl $SIGCTL_Q_CAPACITY - 1, %esi
    shll $4, %esi
.endm

# The ring's consumer. The pending bit is cleared before the tail is read, and the kernel sets it after moving the tail,
# so no entry is ever left without its bit.
redox_dequeue:
    leal -SIGRTMIN(%rdi), %r10d
    lock btrq %r10, %fs:REDOX_CTL + 8
    movzbl %fs:REDOX_TAIL, %r9d
    movzbl %fs:REDOX_HEAD, %r8d
    call redox_find
    jnc redox_take_from_process
    movq %fs:REDOX_RING + RTSIG_SIGVAL(%rsi), %rdx
    movl %r8d, %ecx
    # The slots from the head to the tail are this thread's, so it may close the gap by moving older entries up.
1:  cmpb %fs:REDOX_HEAD, %cl
    je 2f
    movl %esi, %eax
    decl %ecx
    redox_slot (%rcx)
    movq %fs:REDOX_RING + RTSIG_SIGNO(%rsi), %r11
    movq %r11, %fs:REDOX_RING + RTSIG_SIGNO(%rax)
    movq %fs:REDOX_RING + RTSIG_SIGVAL(%rsi), %r11
    movq %r11, %fs:REDOX_RING + RTSIG_SIGVAL(%rax)
    jmp 1b
2:  incb %fs:REDOX_HEAD
    incl %r8d
    call redox_find
    jnc 3f
    lock btsq %r10, %fs:REDOX_CTL + 8       # there is another of the same signal
3:  movl $1, %eax
    ret

# Moves r8b on to the next entry for signal rdi, short of r9b. Sets CF if there is one, with its offset in rsi.
redox_find:
    cmpb %r9b, %r8b
    je 2f
    redox_slot (%r8)
    cmpq %rdi, %fs:REDOX_RING + RTSIG_SIGNO(%rsi)
    je 1f
    incl %r8d
    jmp redox_find
1:  stc
2:  ret
