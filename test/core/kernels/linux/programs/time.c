// Clocks, sleeps and timers.
#include "timers.h"

static volatile int ticks;
static void tick(int signo, siginfo_t *info, void *context) { ticks++; }

static long milliseconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void clocks(void) {
  long start = milliseconds(CLOCK_MONOTONIC), date = milliseconds(CLOCK_REALTIME) + 30;
  usleep(20000);
  SHOW(milliseconds(CLOCK_MONOTONIC) - start >= 20);
  SHOW(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &(struct timespec){date / 1000, date % 1000 * 1000000}, NULL));
  SHOW(milliseconds(CLOCK_REALTIME) >= date);
  while (milliseconds(CLOCK_REALTIME) < date + 5) continue;
  SHOW(nanosleep(&(struct timespec){0, 1000000000}, NULL));
  SHOW(nanosleep(&(struct timespec){-1, 0}, NULL));
  SHOW(syscall(SYS_clock_gettime, 99, &(struct timespec){0}));
  SHOW(clock_nanosleep(CLOCK_MONOTONIC_RAW, 0, &(struct timespec){0, 1}, NULL));
}

static void interval_timers(void) {
  siginfo_t info;
  struct itimerval old;
  SHOW(alarm(100));
  SHOW(alarm(0) > 90);
  SHOW(setitimer(3, &(struct itimerval){0}, NULL));
  SHOW(setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, 1000000}}, NULL));
  block(SIGALRM);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 1000}}, NULL);
  for (int i = 0; i < 3; i++) SHOW(sigwaitinfo(set_of(SIGALRM), &info) + info.si_code);
  setitimer(ITIMER_REAL, &(struct itimerval){0}, &old);
  SHOW(old.it_interval.tv_usec);
  handle(SIGPROF, tick, 0);
  setitimer(ITIMER_PROF, &(struct itimerval){.it_value = {0, 20000}}, NULL);
  usleep(100000);
  SHOW(ticks);
  while (!ticks) continue;
  signal(SIGALRM, SIG_IGN), signal(SIGALRM, SIG_DFL);
  unblock(SIGALRM);
  ualarm(1000, 0);
  pause();
}

static void posix_timers(void) {
  timer_t timer;
  siginfo_t info;
  struct itimerspec setting;
  block(40), block(SIGALRM);
  SHOW(timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_notify = SIGEV_SIGNAL, .sigev_signo = 65}, &timer));
  timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_signo = 40, .sigev_value = {7}}, &timer);
  timer_settime(timer, 0, &(struct itimerspec){{0, 1000000}, {0, 1000000}}, NULL);
  usleep(20000);
  SHOW(sigwaitinfo(set_of(40), &info));
  SAY("code %d value %d overrun %d\n", info.si_code, info.si_value.sival_int, info.si_overrun >= 18);
  SHOW(timer_getoverrun(timer) == info.si_overrun);
  timer_settime(timer, 0, &(struct itimerspec){.it_value = {100}}, &setting);
  SHOW(setting.it_interval.tv_nsec);
  timer_gettime(timer, &setting);
  SHOW(setting.it_value.tv_sec > 90);
  SHOW(timer_delete(timer));
  SHOW(syscall(SYS_timer_delete, 99));
  timer_create(CLOCK_REALTIME, NULL, &timer);
  timer_settime(timer, TIMER_ABSTIME, &(struct itimerspec){.it_value = {1}}, NULL);
  SHOW(sigwaitinfo(set_of(SIGALRM), NULL));
  timer_gettime(timer, &setting);
  SHOW(setting.it_value.tv_sec + setting.it_value.tv_nsec);
}

static void notify(union sigval value) { _exit(value.sival_int); }

static void thread_timers(void) {
  timer_t timer;
  timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_notify = SIGEV_THREAD, .sigev_notify_function = notify, .sigev_value = {6}}, &timer);
  timer_settime(timer, 0, &(struct itimerspec){.it_value = {0, 1000000}}, NULL);
  pause();
}

static void an_alarm_repeats_once_taken(void) {
  struct itimerval now;
  block(SIGALRM);
  setitimer(ITIMER_REAL, &(struct itimerval){{100, 0}, {0, 1000}}, NULL);
  while (!pending()) usleep(1000);
  SHOW(getitimer(ITIMER_REAL, &now) + now.it_value.tv_sec + now.it_interval.tv_sec);
  SHOW(take(SIGALRM, 0));
  SHOW(getitimer(ITIMER_REAL, &now) + (now.it_value.tv_sec > 90));
  signal(SIGALRM, SIG_IGN), unblock(SIGALRM);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
  usleep(20000);
  block(SIGALRM), handle(SIGALRM, tick, 0);
  SHOW(take(SIGALRM, 10000000));
  kill(getpid(), SIGALRM);
  SHOW(take(SIGALRM, 0));
  SHOW(sigwaitinfo(set_of(SIGALRM), NULL));
}

static void *spin(void *unused) {
  while (milliseconds(CLOCK_THREAD_CPUTIME_ID) < 100) continue;
  return NULL;
}

static void each_thread_has_a_clock(void) {
  pthread_t thread;
  long own = milliseconds(CLOCK_THREAD_CPUTIME_ID), all = milliseconds(CLOCK_PROCESS_CPUTIME_ID);
  block(40), block(41);
  arm(timer_for(CLOCK_THREAD_CPUTIME_ID, 40), 60000000, 0);
  arm(timer_for(CLOCK_PROCESS_CPUTIME_ID, 41), 5000000, 0);
  pthread_create(&thread, NULL, spin, NULL);
  pthread_join(thread, NULL);
  SHOW(milliseconds(CLOCK_THREAD_CPUTIME_ID) - own < 60);
  SHOW(milliseconds(CLOCK_PROCESS_CPUTIME_ID) - all >= 99);
  SHOW(sigwaitinfo(set_of(41), NULL));
  SHOW(pending());
  SHOW(syscall(SYS_clock_gettime, ~getppid() << 3 | 6, &(struct timespec){0}));
  SHOW(syscall(SYS_clock_nanosleep, ~0 << 3 | 6, 0, &(struct timespec){0, 1}, NULL));
  SHOW(syscall(SYS_timer_create, 99, BAD_POINTER, NULL));
}

int main(void) {
  PART(clocks);
  PART(interval_timers);
  PART(posix_timers);
  PART(thread_timers);
  PART(an_alarm_repeats_once_taken);
  PART(each_thread_has_a_clock);
}
