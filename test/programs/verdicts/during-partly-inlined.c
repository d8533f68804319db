// gcc inlines the call that races, and keeps a copy of work for the pointer.
#include <assert.h>
#include <signal.h>
#include "block-all.h"

static volatile int a, b;

static void on_signal(int s) { assert(a == b); }
void work(int n) { a += n; b += n; }
void (*volatile hook)(int) = work;

__attribute__((noipa)) void driver(void) { work(1); hook(0); }

int main(void) {
  signal(SIGUSR1, on_signal);
#ifdef FIXED
  block_all();
#endif
  driver();
}
