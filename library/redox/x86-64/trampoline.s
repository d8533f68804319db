# The trampoline. It is entered with the inhibit bit set, and with rip, rsp, rax, rdx and the flags in the control region.

# Its frame starts with an fxsave area. A handler's third argument points at it.
.equ REDOX_FRAME_REGISTERS, 512             # the ten that redox_each_register lists
.equ REDOX_FRAME_B,         592
.equ REDOX_FRAME_A,         600
.equ REDOX_FRAME_FLAGS,     608
.equ REDOX_FRAME_IP,        616
.equ REDOX_FRAME_SP,        624
.equ REDOX_FRAME_MASK,      632
.equ REDOX_FRAME_SIZE,      640

.equ REDOX_RED_ZONE, 128

# Those that the trampoline or a handler may change, each with its DWARF number and its place.
.macro redox_each_register do
    \do rcx, 2, 0
    \do rsi, 4, 8
    \do rdi, 5, 16
    \do r8, 8, 24
    \do r9, 9, 32
    \do r10, 10, 40
    \do r11, 11, 48
    \do rbx, 3, 56
    \do r12, 12, 64
    \do r13, 13, 72
.endm
.macro redox_save register, number, place
    movq %\register, REDOX_FRAME_REGISTERS + \place(%rsp)
    redox_cfi_saved \number, 7, (REDOX_FRAME_REGISTERS+\place)
.endm
.macro redox_restore register, number, place
    movq REDOX_FRAME_REGISTERS + \place(%rsp), %\register
    .cfi_same_value \number
.endm

# Likewise for the five that the kernel saves.
.macro redox_each_saved do
    \do REDOX_OLD_IP, REDOX_FRAME_IP
    \do REDOX_OLD_SP, REDOX_FRAME_SP
    \do REDOX_OLD_A, REDOX_FRAME_A
    \do REDOX_OLD_B, REDOX_FRAME_B
    \do REDOX_OLD_FLAGS, REDOX_FRAME_FLAGS
.endm
.macro redox_to_frame region, frame
    movq %fs:\region, %rdx
    movq %rdx, \frame(%rsp)
.endm
.macro redox_to_region region, frame
    movq \frame(%rsp), %rdx
    movq %rdx, %fs:\region
.endm

# Unwind rules for while those five are in the control region, and for while they are in the frame.
.macro redox_cfi_region
    redox_cfi_stack 58, REDOX_OLD_SP
    redox_cfi_saved 16, 58, REDOX_OLD_IP
    redox_cfi_saved 0, 58, REDOX_OLD_A
    redox_cfi_saved 1, 58, REDOX_OLD_B
.endm
.macro redox_cfi_frame popped
    redox_cfi_stack 7, (REDOX_FRAME_SP-\popped)
    redox_cfi_saved 16, 7, (REDOX_FRAME_IP-\popped)
.endm

# Does what the kernel does on a delivery, so that the trampoline comes back to rax. The flags are not kept.
redox_interrupt_self:
    .cfi_startproc simple
    .cfi_signal_frame
    .cfi_def_cfa %rsp, 0
    .cfi_register 16, 0
    movq $REDOX_INHIBIT, %fs:REDOX_LOCAL_CTL
    movq %rax, %fs:REDOX_OLD_IP
    movq %rsp, %fs:REDOX_OLD_SP
    movq %rax, %fs:REDOX_OLD_A
    movq %rdx, %fs:REDOX_OLD_B
    movq $0, %fs:REDOX_OLD_FLAGS
    jmp redox_choose_signal
    .cfi_endproc

# The excp_handler. The kernel gives it the signal in rax and the address in rdx.
redox_exception:
    .cfi_startproc simple
    .cfi_signal_frame
    redox_cfi_region
    movq $1, %fs:REDOX_FAULTED
    movq %rdx, %fs:REDOX_FAULT_ADDRESS
    jmp redox_choose_stack

# The user_handler. An earlier run of it may have been interrupted at its last two instructions, which need
# REDOX_RESUME_IP. This run would overwrite that, so it finishes the earlier one's return first.
redox_trampoline:
    movq %fs:REDOX_OLD_IP, %rax
    leaq redox_tail_jump(%rip), %rdx
    cmpq %rdx, %rax
    je 1f
    leaq redox_tail(%rip), %rdx
    cmpq %rdx, %rax
    jne redox_choose_signal
    movq %fs:REDOX_OLD_SP, %rax             # do the pop
    movq (%rax), %rax
    movq %rax, %fs:REDOX_OLD_SP
    redox_cfi_saved 16, 58, REDOX_RESUME_IP
1:  movq %fs:REDOX_RESUME_IP, %rax          # do the jump
    movq %rax, %fs:REDOX_OLD_IP
    redox_cfi_region

# Puts the lowest deliverable signal in eax, or 0.
redox_choose_signal:
    redox_deliverable %edx, 1
    shlq $32, %rdx
    redox_deliverable %eax, 0
    orq %rdx, %rax
    jz redox_choose_stack
    bsfq %rax, %rax
    incl %eax

redox_choose_stack:
    movq %fs:REDOX_OLD_SP, %rsp
    imull $1 << REDOX_ACTION_SHIFT, %eax, %edx
    testb $SA_ONSTACK, redox_actions + REDOX_ACTION_FLAGS(%rdx)
    jz redox_build_frame
    cmpq $0, %fs:REDOX_STACK_SIZE
    je redox_build_frame
    movq %rsp, %rdx
    subq %fs:REDOX_STACK_BASE, %rdx
    cmpq %fs:REDOX_STACK_SIZE, %rdx
    jb redox_build_frame                    # it is on the alternate stack already
    movq %fs:REDOX_STACK_BASE, %rsp
    addq %fs:REDOX_STACK_SIZE, %rsp

redox_build_frame:
    subq $REDOX_RED_ZONE + REDOX_FRAME_SIZE, %rsp
    andq $-16, %rsp
    redox_each_saved redox_to_frame
    redox_cfi_frame 0
    redox_cfi_saved 0, 7, REDOX_FRAME_A
    redox_cfi_saved 1, 7, REDOX_FRAME_B
    redox_each_register redox_save
    fxsave64 (%rsp)
    cld
    movl %eax, %ebx                         # from here on, rbx is the signal and r12 its value
    cmpq $0, %fs:REDOX_FAULTED
    jne redox_check_fault
    movl %eax, %edi
    testl %eax, %eax
    jz redox_resume
    call redox_take
    testl %eax, %eax
    jz redox_resume
    movq %rdx, %r12
    jmp redox_read_action

# A fault cannot wait, so one that is masked or ignored ends the process.
redox_check_fault:
    movq $0, %fs:REDOX_FAULTED
    movq %fs:REDOX_FAULT_ADDRESS, %r12
    leal -1(%rbx), %ecx
    movq %fs:REDOX_MASK, %rax
    orq redox_process + PROCCTL_IGNORED(%rip), %rax
    btq %rcx, %rax
    jc redox_terminate

redox_read_action:
    call redox_lock
    imull $1 << REDOX_ACTION_SHIFT, %ebx, %edx
    movq redox_actions + REDOX_ACTION_HANDLER(%rdx), %r13
    movq redox_actions + REDOX_ACTION_FLAGS(%rdx), %rsi
    movq redox_actions + REDOX_ACTION_MASK(%rdx), %rdi
    redox_unlock
    leal -1(%rbx), %ecx
    cmpq $SIG_IGN, %r13
    ja redox_run_handler
    je redox_resume

redox_default_action:
    movl $REDOX_HARMLESS, %eax
    btq %rcx, %rax
    jc redox_resume
    movl $REDOX_STOPPING, %eax
    btq %rcx, %rax
    jnc redox_terminate
    movl $SIGSTOP, %edi                     # the action became SIG_DFL after the signal was sent
    call redox_raise
    jmp redox_resume
redox_terminate:
    movl %ebx, %edi
    redox_syscall terminate

redox_run_handler:
    testb $SA_NODEFER, %sil
    jnz 1f
    btsq %rcx, %rdi
1:  orq %fs:REDOX_MASK, %rdi
    call redox_set_mask
    movq %rax, REDOX_FRAME_MASK(%rsp)
    incq %fs:REDOX_HANDLER_DEPTH
    movq $0, %fs:REDOX_LOCAL_CTL
    redox_poll
    movl %ebx, %edi
    movq %r12, %rsi
    movq %rsp, %rdx
redox_call_handler:
    call *%r13
redox_handler_returned:
    movq $REDOX_INHIBIT, %fs:REDOX_LOCAL_CTL
    decq %fs:REDOX_HANDLER_DEPTH
    movq $1, %fs:REDOX_HANDLER_RAN
    movq REDOX_FRAME_MASK(%rsp), %rdi
    call redox_set_mask

# There is no sigreturn, so nothing can clear the inhibit bit and jump back in one step. The bit is cleared first.
redox_resume:
    fxrstor64 (%rsp)
    redox_each_register redox_restore
    movq $0, %fs:REDOX_LOCAL_CTL
    redox_deliverable %eax, 0
    jnz 1f
    redox_deliverable %eax, 1
    jz redox_leave
    # Another signal is waiting. Starting over, and not nesting, keeps a stream of them from filling the stack.
1:  movq $REDOX_INHIBIT, %fs:REDOX_LOCAL_CTL
    redox_each_saved redox_to_region
    jmp redox_choose_signal

redox_leave:
    movq REDOX_FRAME_A(%rsp), %rax
    movq REDOX_FRAME_B(%rsp), %rdx
    .cfi_same_value 0
    .cfi_same_value 1
    addq $REDOX_FRAME_FLAGS, %rsp
    redox_cfi_frame REDOX_FRAME_FLAGS
    popfq
    redox_cfi_frame REDOX_FRAME_IP
    popq %fs:REDOX_RESUME_IP
    redox_cfi_stack 7, 0
    redox_cfi_saved 16, 58, REDOX_RESUME_IP
redox_tail:
    popq %rsp
    .cfi_def_cfa %rsp, 0
redox_tail_jump:
    jmpq *%fs:REDOX_RESUME_IP
    .cfi_endproc
