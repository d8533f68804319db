/*
 * Runs test cases under qemu-aarch64. Each is a `struct state` on standard input, and the state after it goes to
 * standard output. A case starts by a return from a signal handler, and ends at the next signal: the code page is
 * full of breakpoints. The harness has no C library, because cases change the thread pointer.
 */
#define _GNU_SOURCE
#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#define CODE_PAGE 0x30000000
#define INSTRUCTION (CODE_PAGE + 0x800)
#define DATA_PAGE 0x50000000
#define WINDOW (DATA_PAGE + 0x400)
#define BRK 0xd4200000

struct state {
  uint64_t x[31], sp, nzcv, tpidr, fpcr, fpsr;
  uint64_t v[64];
  uint64_t window[40];
  uint64_t pc, fault_address;
  uint32_t signal, unused, prelude, word;
};

static struct state state;
static int started;
static char handler_stack[1 << 18];

static long system_call(long number, long a, long b, long c, long d) {
  register long x8 __asm__("x8") = number, x0 __asm__("x0") = a, x1 __asm__("x1") = b, x2 __asm__("x2") = c,
                   x3 __asm__("x3") = d, x4 __asm__("x4") = -1, x5 __asm__("x5") = 0;
  __asm__ volatile("svc 0" : "+r"(x0) : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5) : "memory");
  return x0;
}

static void copy(volatile void *to, const void *from, int size) {
  for (int index = 0; index < size / 8; index++) ((volatile uint64_t *)to)[index] = ((const uint64_t *)from)[index];
}

static void transfer_state(long call, int file) {
  for (unsigned long done = 0; done < sizeof state;) {
    long count = system_call(call, file, (long)&state + done, sizeof state - done, 0);
    if (count <= 0) system_call(SYS_exit, count < 0, 0, 0, 0);
    done += count;
  }
}

static void on_signal(int signal, siginfo_t *info, ucontext_t *context) {
  mcontext_t *machine = &context->uc_mcontext;
  struct fpsimd_context *vectors = (void *)machine->__reserved;
  if (started) {
    copy(state.x, machine->regs, sizeof state.x);
    copy(state.v, vectors->vregs, sizeof state.v);
    copy(state.window, (void *)WINDOW, sizeof state.window);
    __asm__ volatile("mrs %0, tpidr_el0" : "=r"(state.tpidr));
    state.sp = machine->sp;
    state.pc = machine->pc;
    state.nzcv = machine->pstate & 0xf0000000;
    state.fpcr = vectors->fpcr;
    state.fpsr = vectors->fpsr;
    state.signal = signal;
    state.fault_address = (uint64_t)info->si_addr;
    transfer_state(SYS_write, 1);
  }
  started = 1;

  transfer_state(SYS_read, 0);
  copy(machine->regs, state.x, sizeof state.x);
  copy(vectors->vregs, state.v, sizeof state.v);
  copy((void *)WINDOW, state.window, sizeof state.window);
  __asm__ volatile("msr tpidr_el0, %0" : : "r"(state.tpidr));
  machine->sp = state.sp;
  machine->pc = state.pc;
  machine->pstate = state.nzcv;
  vectors->fpcr = state.fpcr;
  vectors->fpsr = state.fpsr;
  /* A write to the code page is slow, and most cases share their code with the one before. */
  volatile uint32_t *code = (void *)INSTRUCTION;
  if (code[-1] != state.prelude) code[-1] = state.prelude;
  if (code[0] != state.word) code[0] = state.word;
}

void _start(void) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED;
  system_call(SYS_mmap, CODE_PAGE, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, flags);
  system_call(SYS_mmap, DATA_PAGE, 4096, PROT_READ | PROT_WRITE, flags);
  for (int index = 0; index < 1024; index++) ((volatile uint32_t *)CODE_PAGE)[index] = BRK;

  stack_t stack = {.ss_sp = handler_stack, .ss_size = sizeof handler_stack};
  system_call(SYS_sigaltstack, (long)&stack, 0, 0, 0);
  long action[4] = {(long)on_signal, SA_SIGINFO | SA_ONSTACK};
  int signals[] = {SIGILL, SIGTRAP, SIGBUS, SIGSEGV};
  for (int index = 0; index < 4; index++) system_call(SYS_rt_sigaction, signals[index], (long)action, 0, 8);
  __asm__ volatile("brk 0");
}
