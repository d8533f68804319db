// A timer never expires before its deadline, whatever shorter sleep is pending.
#include <signal.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static volatile sig_atomic_t rang;

static void on_alarm(int s) { rang = 1; }
static long micros(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec * 1000000 + t.tv_nsec / 1000; }

int main(void) {
  signal(SIGALRM, on_alarm);
  long start = micros();
  setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 5000}, 0);
  while (!rang) usleep(1000);
  return micros() - start < 5000;
}
