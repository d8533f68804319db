// Deferral with a counter and a fault page. Broken, the exit touches the page before it lowers the counter.
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>

static volatile long depth, queued, handled, left, right;
static volatile long *page;

static void handle(void) {
  if (left != right) abort();
  handled++;
}

static void on_signal(int signo) {
  (void)signo;
  if (!depth) return handle();
  queued++;
  mprotect((void *)page, 4096, PROT_NONE);
}

static void on_fault(int signo, siginfo_t *info, void *context) {
  (void)signo, (void)context;
  if (info->si_addr != page || info->si_code != SEGV_ACCERR) abort();
  mprotect((void *)page, 4096, PROT_READ | PROT_WRITE);
  for (; queued; queued--) handle();
}

__attribute__((noipa)) void work(void) {
  depth++;
  left++;
  right++;
#ifdef FIXED
  depth--;
  *page = 0;
#else
  *page = 0;
  depth--;
#endif
}

int main(void) {
  page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
  sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO}, NULL);
  work();
  return handled != 1;
}
