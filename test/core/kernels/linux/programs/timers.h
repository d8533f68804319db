#include "common.h"

static int timer_for(clockid_t clock, int signo) {
  int id;
  syscall(SYS_timer_create, clock, &(struct sigevent){.sigev_signo = signo}, &id);
  return id;
}

static long arm(int id, long first, long interval) {
  return syscall(SYS_timer_settime, id, 0, &(struct itimerspec){{0, interval}, {0, first}}, NULL);
}

static long take(int signo, long nanoseconds) {
  return sigtimedwait(set_of(signo), NULL, &(struct timespec){0, nanoseconds});
}
