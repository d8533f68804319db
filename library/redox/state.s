/* A thread's control block, by offset from the thread pointer. It starts with the SigCtlRegion, which the kernel shares. */
.equ REDOX_REGION,        64
.equ REDOX_CTL,           REDOX_REGION + SIGCTL_CTL         /* two words: pending in the low half, allowed in the high */
.equ REDOX_LOCAL_CTL,     REDOX_REGION + SIGCTL_LOCAL_CTL   /* holds the inhibit bit */
.equ REDOX_OLD_IP,        REDOX_REGION + SIGCTL_OLD_IP
.equ REDOX_OLD_SP,        REDOX_REGION + SIGCTL_OLD_SP
.equ REDOX_OLD_A,         REDOX_REGION + SIGCTL_OLD_REG_A
.equ REDOX_OLD_B,         REDOX_REGION + SIGCTL_OLD_REG_B
.equ REDOX_OLD_FLAGS,     REDOX_REGION + SIGCTL_OLD_FLAGS
.equ REDOX_RING,          REDOX_REGION + SIGCTL_Q
.equ REDOX_HEAD,          REDOX_REGION + SIGCTL_QHEAD       /* only this thread writes it */
.equ REDOX_TAIL,          REDOX_REGION + SIGCTL_QTAIL       /* only the kernel writes it */
.equ REDOX_HANDLER_DEPTH, REDOX_REGION + SIGCTL_HANDLER_DEPTH

/* The rest is the library's own. */
.equ REDOX_SECTIONS,      REDOX_REGION + SIGCTL_SIZE        /* how many sections the thread is inside */
.equ REDOX_MASK,          REDOX_SECTIONS + 8                /* as sigprocmask knows it, without the ignored signals */
.equ REDOX_STACK_BASE,    REDOX_SECTIONS + 16               /* the alternate stack */
.equ REDOX_STACK_SIZE,    REDOX_SECTIONS + 24
.equ REDOX_FAULTED,       REDOX_SECTIONS + 32               /* the trampoline was entered for an exception ... */
.equ REDOX_FAULT_ADDRESS, REDOX_SECTIONS + 40               /* ... at this address */
.equ REDOX_HANDLER_RAN,   REDOX_SECTIONS + 48               /* for sigsuspend */
.equ REDOX_RESUME_IP,     REDOX_SECTIONS + 56               /* where the trampoline's last jump goes, on x86-64 */
.equ REDOX_END,           REDOX_SECTIONS + 64

.equ REDOX_INHIBIT, LOCAL_CTL_INHIBIT_DELIVERY_BIT

/* Signal N is bit N - 1 of a set. These two have no bits of their own in ctl[0]: the is-stop bits lie there. */
.equ REDOX_KILL_BIT,   1 << (SIGKILL - 1)
.equ REDOX_UNMASKABLE, REDOX_KILL_BIT | (1 << (SIGSTOP - 1))
.equ REDOX_ALL_STOP,   (1 << IS_STOP_BIT_SIGTSTP) | (1 << IS_STOP_BIT_SIGTTIN) | (1 << IS_STOP_BIT_SIGTTOU)

/* Default actions. That of every other signal is to end the process. */
.equ REDOX_STOPPING, (1 << (SIGTSTP - 1)) | (1 << (SIGTTIN - 1)) | (1 << (SIGTTOU - 1))
.equ REDOX_HARMLESS, (1 << (SIGCHLD - 1)) | (1 << (SIGCONT - 1)) | (1 << (SIGURG - 1)) | (1 << (SIGWINCH - 1))

/* One signal's action. */
.equ REDOX_ACTION_HANDLER, 0
.equ REDOX_ACTION_FLAGS,   8
.equ REDOX_ACTION_MASK,    16
.equ REDOX_ACTION_SHIFT,   5

/* What a C library's headers would define. The kernel knows none of it. */
.equ SIG_DFL, 0
.equ SIG_IGN, 1
.equ SIG_BLOCK,   0
.equ SIG_UNBLOCK, 1
.equ SIG_SETMASK, 2
.equ SA_ONSTACK, 1
.equ SA_NODEFER, 2
.equ AT_ENTRY,          9
.equ AT_SIGPROCMASK_LO, 32
.equ AT_SIGIGNMASK_LO,  34

.data
/* The ProcCtlRegion. */
.balign PROCCTL_SIZE
redox_process:
    .zero PROCCTL_SIZE
/* Guards the actions. Whoever holds it has the inhibit bit set. */
redox_action_mutex:
    .quad 0
/* The is-stop bit of each signal from SIGTSTP on. */
redox_stop_bits:
    .quad 1 << IS_STOP_BIT_SIGTSTP, 1 << IS_STOP_BIT_SIGTTIN, 1 << IS_STOP_BIT_SIGTTOU
/* By signal number. */
redox_actions:
    .zero (SIGRTMAX + 1) << REDOX_ACTION_SHIFT
.text

/* Unwind rules: DWARF register \number, or the stack pointer, lies at this offset from DWARF register \base. */
.macro redox_cfi_saved number, base, offset
    .cfi_escape 0x10, \number, 4, 0x92, \base, ((\offset) & 127) | 128, (\offset) >> 7
.endm
.macro redox_cfi_stack base, offset
    .cfi_escape 0x0f, 5, 0x92, \base, ((\offset) & 127) | 128, (\offset) >> 7, 0x06
.endm
