// What each architecture's signal frames and faults look like from a handler.
#include "common.h"
#include <fenv.h>

static char *expected_address;

#ifdef __x86_64__
#define PC(context) ((ucontext_t *)(context))->uc_mcontext.gregs[REG_RIP]
#define FAULT(code) asm volatile("lea 1f(%%rip), %%rax; mov %%rax, %0; lea 2f(%%rip), %%rbx; " code "; 2:" : "=m"(expected_address) : : "rax", "rbx", "rcx", "rdx", "xmm0", "xmm1", "memory")

static void on_fault(int signo, siginfo_t *info, void *context) {
  greg_t *saved = ((ucontext_t *)context)->uc_mcontext.gregs;
  SAY("trap %lld error %lld segments %llx ", saved[REG_TRAPNO], saved[REG_ERR], saved[REG_CSGSFS]);
  SAY("info at %ld, aligned %ld, ", (char *)info - (char *)context, (long)context % 16);
  SAY("signal %d code %d exact pc %d address %lx\n", signo, info->si_code, (char *)PC(context) == expected_address,
      info->si_addr == expected_address ? 1 : (long)info->si_addr);
  ((ucontext_t *)context)->uc_mcontext.fpregs->mxcsr = 0x1f80;
  PC(context) = saved[REG_RBX];
}

static void cause_faults(void) {
  FAULT("1: ud2");
  FAULT("int3; 1: nop");
  FAULT("1: hlt");
  FAULT("xor %%ecx, %%ecx; 1: div %%ecx");
  FAULT("1: movb $0, 8");
  FAULT("1: movb 16, %%al");
  FAULT("movabs $1 << 60, %%rax; 1: movb $0, (%%rax)");
  FAULT("1: movaps 1(%%rsp), %%xmm0");
  feenableexcept(FE_DIVBYZERO);
  FAULT("mov $1, %%eax; cvtsi2ss %%eax, %%xmm0; xorps %%xmm1, %%xmm1; 1: divss %%xmm1, %%xmm0");
}

static void edit(int signo, siginfo_t *info, void *context) {
  mcontext_t *saved = &((ucontext_t *)context)->uc_mcontext;
  SAY("direction %lld then %lld, rounding %d, xmm5 %x\n", saved->gregs[REG_EFL] & 0x400, __builtin_ia32_readeflags_u64() & 0x400,
      fegetround(), saved->fpregs->_xmm[5].element[0]);
  saved->gregs[REG_R12] += 1;
  saved->gregs[REG_EFL] |= 1;
  saved->fpregs->_xmm[5].element[0] += 1;
  saved->gregs[REG_RIP] += 2;
}

static void interrupt_registers(long seen[4]) {
  asm volatile("mov $40, %%r12; movq %%r12, %%xmm5; movq %%r12, -128(%%rsp); clc; std; ud2; cld\n"
               "setc (%0); mov %%r12, 8(%0); movq %%xmm5, 16(%0); mov -128(%%rsp), %%r12; mov %%r12, 24(%0)"
               : : "r"(seen) : "r12", "xmm5", "cc", "memory");
}

static void spoil(int signo, siginfo_t *info, void *context) { ((ucontext_t *)context)->uc_mcontext.fpregs = BAD_POINTER; }

#else
#define FAULT(code) asm volatile("adr x9, 1f; str x9, %0; adr x19, 2f; " code "; 2:" : "=m"(expected_address) : : "x9", "x10", "x19", "memory")

static void on_fault(int signo, siginfo_t *info, void *context) {
  mcontext_t *saved = &((ucontext_t *)context)->uc_mcontext;
  uint64_t *record = *(uint64_t **)__builtin_frame_address(0);
  SAY("context at %ld, aligned %ld, record %d, ", (char *)context - (char *)info, (long)info % 16,
      record[0] == saved->regs[29] && record[1] == saved->regs[30]);
  SAY("signal %d exact pc %d address %lx\n", signo, (char *)saved->pc == expected_address,
      info->si_addr == expected_address ? 1 : (long)info->si_addr);
  saved->pc = saved->regs[19];
}

static void cause_faults(void) {
  FAULT("1: udf #0");
  FAULT("1: brk #1");
  FAULT("mov x9, #8; 1: str xzr, [x9]");
  FAULT("mov x9, #16; 1: ldr x10, [x9]");
}

static void edit(int signo, siginfo_t *info, void *context) {
  mcontext_t *saved = &((ucontext_t *)context)->uc_mcontext;
  struct fpsimd_context *vectors = (void *)saved->__reserved;
  SAY("magic %x size %d fpcr %x, rounding %d, v5 %x\n", vectors->head.magic, vectors->head.size, vectors->fpcr, fegetround(), (int)vectors->vregs[5]);
  saved->regs[12] += 1;
  saved->pstate |= 1 << 29;
  vectors->vregs[5] += 1;
  saved->pc += 4;
}

static void interrupt_registers(long seen[4]) {
  asm volatile("mov x12, #40; fmov d5, x12; msr nzcv, xzr; udf #0; cset x13, cs; stp x13, x12, [%0]; str d5, [%0, #16]"
               : : "r"(seen) : "x12", "x13", "v5", "cc", "memory");
}

static void spoil(int signo, siginfo_t *info, void *context) { ((ucontext_t *)context)->uc_mcontext.__reserved[0] ^= 0x40; }
#endif

static void faults(void) {
  int signals[] = {SIGILL, SIGTRAP, SIGSEGV, SIGFPE, SIGBUS};
  for (int i = 0; i < 5; i++) handle(signals[i], on_fault, 0);
  cause_faults();
}

static void edited_registers(void) {
  long seen[4] = {0};
  handle(SIGILL, edit, 0);
  fesetround(FE_UPWARD);
  interrupt_registers(seen);
  SAY("carry %ld general %ld vector %ld red zone %ld rounding %d\n", seen[0], seen[1], seen[2], seen[3], fegetround());
}

static void spoiled_frame(void) {
  handle(SIGUSR1, spoil, 0);
  raise(SIGUSR1);
}

static char other_stack[65536];

static void disable_saved_stack(int signo, siginfo_t *info, void *context) {
  ((ucontext_t *)context)->uc_stack.ss_flags = SS_DISABLE;
}

// The architectures differ in whether the handler's own stack counts as in use when it returns.
static void edited_alternate_stack(void) {
  stack_t now;
  sigaltstack(&(stack_t){.ss_sp = other_stack, .ss_size = sizeof other_stack}, NULL);
  handle(SIGUSR1, disable_saved_stack, SA_ONSTACK);
  raise(SIGUSR1);
  SHOW(sigaltstack(NULL, &now) + now.ss_flags);
}

#ifdef __x86_64__
static void low_mappings(void) {
  SHOW((long)mmap((void *)(1L << 40), PAGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_32BIT, -1, 0) >> 30);
}
#endif

int main(void) {
  PART(faults);
  PART(edited_registers);
  PART(spoiled_frame);
  PART(edited_alternate_stack);
#ifdef __x86_64__
  PART(low_mappings);
#endif
}
