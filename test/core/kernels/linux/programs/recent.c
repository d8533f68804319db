// What older kernels do differently. recent.txt is what this prints on Linux 6.18.
#include "timers.h"

static volatile int ticks;

static void tick(int signo, siginfo_t *info, void *context) { ticks++; }

static void an_ignored_timer_waits(void) {
  for (int round = 0; round < 6; round++) {
    int signo = round < 4 ? 40 : SIGURG, id = timer_for(CLOCK_MONOTONIC, signo), periodic = round != 2 && round != 3;
    signal(signo, signo == 40 ? SIG_IGN : SIG_DFL);
    if (round % 2) block(signo);
    syscall(SYS_timer_settime, id, 0, &(struct itimerspec){{periodic ? 100 : 0}, {0, 1000000}}, NULL);
    usleep(20000);
    if (round % 2) signal(signo, SIG_IGN), unblock(signo);
    ticks = 0;
    handle(signo, tick, 0);
    SAY("round %d: %d\n", round, ticks);
    syscall(SYS_timer_delete, id);
  }
}

static void a_withdrawn_signal_lingers(void) {
  int id = timer_for(CLOCK_MONOTONIC, SIGUSR1), file = signalfd(-1, set_of(SIGUSR1), SFD_NONBLOCK);
  char record[128];
  handle(SIGUSR1, tick, 0);
  for (int round = 0; round < 5; round++) {
    block(SIGUSR1);
    arm(id, 1, 0);
    while (!pending()) usleep(1000);
    if (round < 4) arm(id, 0, 0);
    else syscall(SYS_timer_delete, id);
    SHOW(pending());
    if (round == 0) SHOW(take(SIGUSR1, 0));
    if (round == 1) SHOW(read(file, record, sizeof record));
    if (round == 2) kill(getpid(), SIGUSR1);
    if (round == 3) arm(id, 1, 0), usleep(20000);
    unblock(SIGUSR1);
    SAY("round %d: %d\n", round, ticks);
  }
}

static void *close_later(void *descriptor) {
  await_sleep(getpid());
  close(((int *)descriptor)[0]);
  write(((int *)descriptor)[1], "", 1);
  return NULL;
}

static void closing_under_select(void) {
  int ends[2];
  pthread_t thread;
  fd_set set = {0};
  pipe(ends), dup(ends[0]);
  FD_SET(ends[0], &set);
  pthread_create(&thread, NULL, close_later, ends);
  SHOW(select(ends[0] + 1, &set, NULL, NULL, NULL));
}

static void stricter_arguments(void) {
  SHOW(write(eventfd(0, 0), (uint64_t[]){1, 2}, 16));
  SHOW(open("/dev/null", O_CREAT | O_DIRECTORY, 0));
}

int main(void) {
  PART(an_ignored_timer_waits);
  PART(a_withdrawn_signal_lingers);
  PART(closing_under_select);
  PART(stricter_arguments);
}
