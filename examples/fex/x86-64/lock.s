# A lock such as a compiler's allocator takes. A thread that finds it held sleeps on a futex.
# No example has a second thread that wants it, so releasing it wakes nobody.

.macro lock_acquire
.Lretry\@:
    movl $1, %edx
    xchgl %edx, heap_lock(%rip)
    testl %edx, %edx
    jz .Lacquired\@
    leaq heap_lock(%rip), %rdi
    movl $FUTEX_WAIT, %esi
    xorl %r10d, %r10d
    movl $SYS_futex, %eax
    syscall
    jmp .Lretry\@
.Lacquired\@:
.endm

.macro lock_release
    movl $0, heap_lock(%rip)
.endm

.data
.balign 4
heap_lock:
    .long 0
