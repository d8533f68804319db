// A periodic timer in a short compute loop. The first tick only arms; the second can see the torn pair.
#include <assert.h>
#include <signal.h>
#include <unistd.h>
#include "block-all.h"

static volatile int a, b, ticks;

static void on_tick(int s) { if (ticks++) assert(a == b); }

int main(void) {
  signal(SIGALRM, on_tick);
#ifdef FIXED
  block_all();
#endif
  ualarm(100, 100);
  for (int i = 5; i--;) a++, b++;
  _exit(0);
}
