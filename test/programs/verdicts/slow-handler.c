// Taking a sample lasts longer than the sampling period, so the next is always pending and the program starves.
#include <signal.h>
#include <sys/time.h>
#include <time.h>

enum { PERIOD_US = 50, SAMPLE_US = 200 };

static long now_us(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1000000 + t.tv_nsec / 1000;
}

static void arm(void) {
#ifdef FIXED
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, PERIOD_US}}, NULL);
#else
  setitimer(ITIMER_REAL, &(struct itimerval){{0, PERIOD_US}, {0, PERIOD_US}}, NULL);
#endif
}

static void on_signal(int signo) {
  (void)signo;
  for (long end = now_us() + SAMPLE_US; now_us() < end;) {} // stands for walking a deep stack
#ifdef FIXED
  arm();
#endif
}

__attribute__((noipa)) void work(void) {
  for (int i = 0; i < 4; i++)
    for (long end = now_us() + PERIOD_US; now_us() < end;) {}
}

int main(void) {
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_signal}, NULL);
  arm();
  work();
  return 0;
}
