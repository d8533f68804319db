# A packet, room to receive it, and two threads that can send it.

sender:
    pushq %rbp
    movl $ZX_STARTUP_PORT, %edi
    leaq packet(%rip), %rsi
    call zx_port_queue
    popq %rbp
    ret

# Sleeps first. A sleep ends only when no other thread can run, so the receiver has blocked by then.
late_sender:
    pushq %rbp
    movl $0x100000, %edi    # about a millisecond
    call zx_nanosleep
    call sender
    popq %rbp
    ret

.data
.balign 8
packet:
    .quad 42                # its key
    .zero ZX_PACKET_SIZE - 8
received:
    .zero ZX_PACKET_SIZE
