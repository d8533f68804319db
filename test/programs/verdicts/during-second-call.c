// The first call only initialises. The race is in every later call.
#include <assert.h>
#include <signal.h>
#include <unistd.h>
#include "block-all.h"

static volatile int a, b, ready;

static void on_signal(int s) { assert(a == b); }

__attribute__((noipa)) void work(void) { if (!ready) { ready = 1; return; } a++; b++; }

int main(void) {
  signal(SIGUSR1, on_signal);
#ifdef FIXED
  block_all();
#endif
  for (int i = 3; i--;) work();
}
