// A forked worker aborts when the signal lands in its critical section. The parent reaps it with wait(NULL).
#include <assert.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>
#include "block-all.h"

static volatile int a, b;

static void on_signal(int s) { assert(a == b); }

__attribute__((noipa)) void work(void) { a++; b++; }

int main(void) {
  signal(SIGUSR1, on_signal);
  if (fork() == 0) {
#ifdef FIXED
    block_all();
#endif
    work();
    _exit(0);
  }
  wait(NULL);
}
