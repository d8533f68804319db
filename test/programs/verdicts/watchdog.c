// A correct test driver with the usual watchdog. It takes microseconds; the alarm is a minute away.
#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t got;

static void on_signal(int s) { got = 1; }

__attribute__((noipa)) void work(void) { __asm__ volatile("nop"); }

int main(void) {
  alarm(60);
  signal(SIGUSR1, on_signal);
  work();
  return 0;
}
