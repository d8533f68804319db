/* One thread's state. x28 or r14 points at it. */
.equ FEX_REFCOUNT,       0      /* how many regions the thread is inside */
.equ FEX_FAULT_PAGE,     8      /* the address of the page that a region's exit stores to */
.equ FEX_QUEUE_LENGTH,   16
.equ FEX_HOST_SP,        24     /* the newest context on the host-side stack */
.equ FEX_QUEUE,          128    /* the deferred signals, oldest first */

.equ FEX_SIGINFO_SIZE,   128
.equ FEX_QUEUE_CAPACITY, 31     /* as many as fill the state's page */
.equ FEX_PAGE_SIZE,      4096

/* The state ends a mapping that starts with a guard page and the host-side stack. */
.equ FEX_HOST_STACK_SIZE, 16 * FEX_PAGE_SIZE
.equ FEX_STATE_OFFSET,    FEX_PAGE_SIZE + FEX_HOST_STACK_SIZE
.ifdef FEX_2025
.equ FEX_INLINE_PAGE,     FEX_PAGE_SIZE             /* the fault page is the state's second page */
.equ FEX_ENTRY_MASK,      FEX_SIGINFO_SIZE - 8      /* a queue entry keeps a mask in its siginfo's padding */
.equ FEX_NEVER_MASKED,    (1 << (SIGILL - 1)) | (1 << (SIGSEGV - 1)) | (1 << (SIGBUS - 1))
.equ FEX_MAPPING_SIZE,    FEX_STATE_OFFSET + 2 * FEX_PAGE_SIZE
.else
.equ FEX_MAPPING_SIZE,    FEX_STATE_OFFSET + FEX_PAGE_SIZE
.endif

/* Linux's siginfo_t and ucontext_t, where the two architectures agree. */
.equ FEX_SI_SIGNO, 0
.equ FEX_SI_CODE,  8
.equ FEX_SI_ADDR,  16

/* The signals that the processor can raise, with signal N at bit N. */
.equ FEX_FAULT_SIGNALS, (1 << SIGBUS) | (1 << SIGFPE) | (1 << SIGILL) | (1 << SIGSEGV) | (1 << SIGTRAP)

.bss
.balign 8
/* The guest's handler for each signal, shared by all threads. */
fex_guest_handlers:
    .zero 8 * 65
/* A struct sigaction that asks for the default action. */
fex_default_action:
    .zero 32
.text
