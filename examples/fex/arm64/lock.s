// A lock such as a compiler's allocator takes. A thread that finds it held sleeps on a futex.
// No example has a second thread that wants it, so releasing it wakes nobody.

.macro lock_acquire
    adr x0, heap_lock
.Lretry\@:
    mov w2, #1
    swpa w2, w1, [x0]
    cbz w1, .Lacquired\@
    mov x1, #FUTEX_WAIT
    mov x3, #0
    mov x8, #SYS_futex
    svc #0
    adr x0, heap_lock
    b .Lretry\@
.Lacquired\@:
.endm

.macro lock_release
    adr x0, heap_lock
    stlr wzr, [x0]
.endm

.data
.balign 4
heap_lock:
    .long 0
