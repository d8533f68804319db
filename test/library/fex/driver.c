// Runs a fex example on a real kernel. The example's own main is example_main, and the test generates `plan.h`.
// A trap planted on an instruction raises each signal, which stays pending until the trap's handler returns there.
#define _GNU_SOURCE
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

struct landing {
  unsigned char *at;
  int signal;
};
struct thread {
  void (*entry)(void);
  const struct landing *landings; // in order, up to one with no address
};
#include "plan.h"

#ifdef __aarch64__
static const unsigned char trap[] = {0x00, 0x00, 0x20, 0xd4};
#else
static const unsigned char trap[] = {0xcc};
#endif

static const struct landing *next;
static unsigned char original[sizeof trap];
static void (*handlers[65])(int);

static void patch(unsigned char *at, const unsigned char *bytes) {
  mprotect((void *)((unsigned long)at & -4096), 4096, PROT_READ | PROT_WRITE | PROT_EXEC);
  memcpy(at, bytes, sizeof trap);
  __builtin___clear_cache((char *)at, (char *)at + sizeof trap);
}

static void plant(void) {
  if (!next->at) return;
  memcpy(original, next->at, sizeof trap);
  patch(next->at, trap);
}

static void on_trap(int signo, siginfo_t *info, void *context) {
  (void)signo, (void)info, (void)context;
  unsigned char *at = next->at;
#ifdef __x86_64__
  ((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP] = (greg_t)at;
#endif
  patch(at, original);
  for (; next->at == at; next++) syscall(SYS_tkill, gettid(), next->signal);
  plant();
}

static void trace(int signo) {
  char line[] = {'0' + signo / 10, '0' + signo % 10, '\n'};
  if (write(1, line, sizeof line) != sizeof line) _exit(2);
  handlers[signo](signo);
}

void fex_sigaction(int, void (*)(int));

void traced_sigaction(int signo, void (*handler)(int)) {
  handlers[signo] = handler;
  fex_sigaction(signo, trace);
}

// An example may not keep its caller's registers, so its thread ends here and never returns into the C library.
static void *run(void *argument) {
  const struct thread *thread = argument;
  next = thread->landings;
  plant();
  thread->entry();
  syscall(next->at ? SYS_exit_group : SYS_exit, 3);
  return NULL;
}

int main(void) {
  struct sigaction action = {.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO};
  sigfillset(&action.sa_mask);
  sigaction(SIGTRAP, &action, NULL);
  for (unsigned index = 0; index < sizeof threads / sizeof *threads; index++) {
    pthread_t id;
    pthread_create(&id, NULL, run, (void *)&threads[index]);
    pthread_join(id, NULL);
  }
  return 0;
}
