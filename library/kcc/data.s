/* The numbers and variables that both architectures share. A signal's number is that of its channel. */

/* How _sigtrigpend is kept from racing with a new interrupt. To change one, define it in a file that is used first. */
.ifndef KCC_ABSORB
.equ KCC_ABSORB, 1              /* an interrupt whose signal is already pending is dismissed */
.endif
.ifndef KCC_PC_CHECK
.equ KCC_PC_CHECK, 1            /* unless it comes from _sigtrigpend's own IIC */
.endif
.ifndef KCC_DIR_EIR
.equ KCC_DIR_EIR, 0             /* _sigtrigpend turns the interrupt system off while it works */
.endif

.equ NSIG,    36
.equ SIG_DFL, 0
.equ SIG_IGN, 1
.equ EINTR,   4
.equ EINVAL,  22

/* struct sigvec */
.equ SV_HANDLER, 0
.equ SV_MASK,    8
.equ SV_FLAGS,   16
.equ SV_SIZE,    24

.equ KCC_XINTLEV_BIT, 8
.equ SV_XINTLEV, 1 << KCC_XINTLEV_BIT   /* the handler runs at interrupt level */
.equ SV_XASMHAN, 1 << 9                 /* the handler is a bare interrupt routine, which ends with its own DEBRK */
.equ SV_XOS,     1 << 10                /* the caller picks the channel and level: not implemented, as in KCC */

/* The first argument of jsys() is one of these names, with JSYS_OKINT if a signal may cut the call short. */
.equ KCC_OKINT_BIT,   16
.equ KCC_SKIPS_BIT,   17
.equ KCC_JSYS_NUMBER, 0777
.equ JSYS_OKINT, 1 << KCC_OKINT_BIT
.irp name, SIN, SOUT, ESOUT, STI, SIBE, WAIT, GETER, RCM, RWM, SKPIR, IIC
.equ JSYS_\name, \name
.endr
.irp name, CLOSF, ERSTR
.equ JSYS_\name, \name | (1 << KCC_SKIPS_BIT)
.endr

/* Sets of signals, with signal N at bit N - 1. A channel mask is such a set, shifted left by one. */
.equ KCC_OVERFLOWS,   (1 << (ICAOV - 1)) | (1 << (ICFOV - 1))
.equ KCC_BAD_MEMORY,  (1 << (ICPOV - 1)) | (1 << (ICIRD - 1)) | (1 << (ICIWR - 1))
.equ KCC_BAD_FILES,   (1 << (ICDAE - 1)) | (1 << (ICQTA - 1)) | (1 << (ICMSE - 1))
.equ KCC_SYNCHRONOUS, KCC_OVERFLOWS | KCC_BAD_MEMORY | KCC_BAD_FILES | (1 << (ICILI - 1))

/* Every signal interrupts at level 2, which leaves a higher and a lower level to the program. */
.equ KCC_LEVEL,       2
.equ KCC_LEVEL_FIELD, KCC_LEVEL << CHNTAB_LEVEL_SHIFT
.equ KCC_STUB_SIZE,   16

/* Offsets from kcc_globals. */
.equ KCC_SIGUSYS,  0
.equ KCC_PENDING,  8
.equ KCC_BLOCKED,  16
.equ KCC_INTLEV,   24
.equ KCC_PSI_FLAGS, 32
.equ KCC_PSI_PC,   40
.equ KCC_PSI_JSYS, 48
.equ KCC_PSI_SP,   72
.equ KCC_PSI_ACS,  80

.data
.balign 16
kcc_globals:
_sigusys:       .quad 0         /* positive inside USYS code */
_sigpendmask:   .quad 0         /* the interrupt code may add to it inside USYS code */
_sigblockmask:  .quad 0         /* the interrupt code leaves it alone inside USYS code */
kcc_intlev:     .quad 0         /* KCC_LEVEL while a handler runs at interrupt level */

/* Level 2's PC block, which the monitor fills and DEBRK reads. It ends with the registers that a JSYS uses up. */
kcc_psi_flags:  .quad 0
kcc_psi_pc:     .quad 0
kcc_psi_jsys:   .quad 0, 0, 0

/* The interrupt code's own scratch space. One copy is enough, since level 2 cannot interrupt itself. */
kcc_psi_sp:     .quad 0
kcc_psi_acs:    .zero 8 * 6

errno:          .quad 0
kcc_ready:      .quad 0         /* the monitor has been given the tables */

/* A program may fill in levels 1 and 3, and channels that it uses for no signal. */
kcc_levtab:     .quad 0, kcc_psi_flags, 0
kcc_chntab:     .quad kcc_psi_return + KCC_LEVEL_FIELD
                .zero 8 * (NSIG - 1)
kcc_vectors:    .zero SV_SIZE * NSIG

.section .rodata
kcc_usys_message:    .asciz "?KCC: synchronous interrupt in USYS code\n"
kcc_blocked_message: .asciz "?KCC: synchronous interrupt whose signal is blocked\n"
kcc_return_message:  .asciz "?KCC: channel 0 is out of step with a handler's return\n"
.text
