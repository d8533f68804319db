// A packet, room to receive it, and two threads that can send it.

sender:
    stp x29, x30, [sp, #-16]!
    mov w0, #ZX_STARTUP_PORT
    adr x1, packet
    bl zx_port_queue
    ldp x29, x30, [sp], #16
    ret

// Sleeps first. A sleep ends only when no other thread can run, so the receiver has blocked by then.
late_sender:
    stp x29, x30, [sp, #-16]!
    mov x0, #0x100000       // about a millisecond
    bl zx_nanosleep
    bl sender
    ldp x29, x30, [sp], #16
    ret

.data
.balign 8
packet:
    .quad 42                // its key
    .zero ZX_PACKET_SIZE - 8
received:
    .zero ZX_PACKET_SIZE
