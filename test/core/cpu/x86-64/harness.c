/*
 * Single-steps instructions on this machine's processor. It reads states from standard input, and writes the state
 * after one step of each. A signal handler does the work: returning from it loads every register, and the next signal
 * saves them all. The layout and the addresses are those of state.ts.
 */
#define _GNU_SOURCE
#include <asm/prctl.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { CODE = 0x20000000, DATA = 0x10000000, PAGE = 4096, WINDOW = 640, FS_BASE = 0x1000, GS_BASE = 0x3000 };
enum { TRAP_FLAG = 0x100, RESUME_FLAG = 0x10000, PAGE_FAULT = 14, XSAVE_COMPONENTS = 512 };

static struct {
  uint8_t code[16];
  uint64_t general[16], rip, rflags, vector, fault_address;
  uint8_t fxsave[416], memory[WINDOW];
} state;

static const int general[16] = {REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP, REG_RSI, REG_RDI,
                                REG_R8,  REG_R9,  REG_R10, REG_R11, REG_R12, REG_R13, REG_R14, REG_R15};
static uint8_t *const window = (uint8_t *)DATA + PAGE - WINDOW;

/* By raw system calls, since the thread pointer is no longer the C library's. */
static void transfer(long call, int descriptor) {
  for (size_t done = 0; done < sizeof state;) {
    long count = syscall(call, descriptor, (char *)&state + done, sizeof state - done);
    if (count <= 0) syscall(SYS_exit_group, count < 0 || done > 0);
    done += count;
  }
}

static void step(int signal, siginfo_t *info, void *argument) {
  mcontext_t *context = &((ucontext_t *)argument)->uc_mcontext;
  greg_t *registers = context->gregs;
  if (signal == SIGUSR1) {
    syscall(SYS_arch_prctl, ARCH_SET_GS, GS_BASE);
    syscall(SYS_arch_prctl, ARCH_SET_FS, FS_BASE);
  } else {
    for (int index = 0; index < 16; index++) state.general[index] = registers[general[index]];
    state.rip = registers[REG_RIP];
    state.rflags = registers[REG_EFL] & ~(TRAP_FLAG | RESUME_FLAG);
    state.vector = registers[REG_TRAPNO];
    state.fault_address = state.vector == PAGE_FAULT ? (uint64_t)info->si_addr : 0;
    memcpy(state.fxsave, context->fpregs, sizeof state.fxsave);
    memcpy(state.memory, window, WINDOW);
    transfer(SYS_write, STDOUT_FILENO);
  }

  transfer(SYS_read, STDIN_FILENO);
  memcpy((void *)CODE, state.code, sizeof state.code);
  memcpy(window, state.memory, WINDOW);
  for (int index = 0; index < 16; index++) registers[general[index]] = state.general[index];
  registers[REG_RIP] = state.rip;
  registers[REG_EFL] = state.rflags | TRAP_FLAG;
  /* Returning from a handler loads only some flags. The others, which popf may have set, stay as they are here. */
  __builtin_ia32_writeeflags_u64(0);
  memcpy(context->fpregs, state.fxsave, sizeof state.fxsave);
  /* Says that the x87 and SSE parts of the image are to be loaded. */
  ((uint8_t *)context->fpregs)[XSAVE_COMPONENTS] |= 3;
}

int main(void) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE;
  if (mmap((void *)CODE, PAGE, PROT_READ | PROT_WRITE | PROT_EXEC, flags, -1, 0) == MAP_FAILED) return 2;
  if (mmap((void *)DATA, PAGE, PROT_READ | PROT_WRITE, flags, -1, 0) == MAP_FAILED) return 2;
  stack_t stack = {.ss_sp = malloc(1 << 20), .ss_size = 1 << 20};
  sigaltstack(&stack, NULL);
  struct sigaction action = {.sa_sigaction = step, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  const int signals[] = {SIGUSR1, SIGTRAP, SIGSEGV, SIGBUS, SIGILL, SIGFPE};
  for (size_t index = 0; index < sizeof signals / sizeof *signals; index++) sigaction(signals[index], &action, NULL);
  raise(SIGUSR1);
  return 2;
}
