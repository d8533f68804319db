// The handler uses a buffer that an atexit routine unmaps.
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>

static volatile char *log_page;

static void on_signal(int s) { log_page[0]++; }

__attribute__((noipa)) void work(void) {
#ifdef FIXED
  signal(SIGUSR1, SIG_IGN);
#endif
  munmap((void *)log_page, 4096);
}

int main(void) {
  log_page = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  atexit(work);
  signal(SIGUSR1, on_signal);
}
