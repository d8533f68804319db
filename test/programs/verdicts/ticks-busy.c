// Work until a periodic timer has ticked three times.
#include <signal.h>
#include <sys/time.h>

static volatile sig_atomic_t ticks;
volatile long done;

static void on_tick(int s) { ticks++; }

int main(void) {
  signal(SIGALRM, on_tick);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, 0);
  while (ticks < 3) done++;
}
