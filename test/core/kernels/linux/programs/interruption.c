// What a handler, with and without SA_RESTART, and a stop do to each blocking call.
#include "common.h"

static int channel[2], sockets[2], counter, signals, epoll, word;
static char bytes[70000];
static struct timespec left;
static const struct timespec LONG = {.tv_sec = 20}, SHORT = {.tv_sec = 1};
static const struct timespec *limit;

static long do_read(void) { return read(channel[0], bytes, 1); }
static long do_readv(void) { return readv(channel[0], &(struct iovec){bytes, 1}, 1); }
static long do_recv(void) { return recv(sockets[0], bytes, 1, 0); }
static long do_long_write(void) { return write(channel[1], bytes, sizeof bytes); }
static long do_eventfd(void) { return read(counter, bytes, 8); }
static long do_signalfd(void) { return read(signals, bytes, 128); }
static long do_futex(void) { return syscall(SYS_futex, &word, 0, 0, NULL); }
static long do_pause(void) { return pause(); }
static long do_sigsuspend(void) { return sigsuspend(set_of(SIGUSR2)); }
static long do_timed_futex(void) { return syscall(SYS_futex, &word, 0, 0, limit); }
static long do_nanosleep(void) { return nanosleep(limit, &left); }
static long do_sigtimedwait(void) { return sigtimedwait(set_of(SIGUSR2), NULL, limit); }
static int milliseconds(void) { return limit->tv_sec * 1000; }
static long do_poll(void) { return poll(&(struct pollfd){channel[0], POLLIN}, 1, milliseconds()); }
static long do_pselect(void) { return pselect(0, NULL, NULL, NULL, limit, set_of(SIGUSR2)); }
static long do_epoll(void) { return epoll_wait(epoll, (struct epoll_event *)bytes, 1, milliseconds()); }

static long do_wait(void) {
  pid_t child = fork();
  if (!child) close(channel[1]), _exit(read(channel[0], bytes, 1));
  return waitpid(child, NULL, 0) == child ? 1 : -1;
}

#define CALL(name) {#name, do_##name}
static const struct {
  const char *name;
  long (*run)(void);
} CALLS[] = {CALL(timed_futex), CALL(nanosleep), CALL(sigtimedwait), CALL(poll),     CALL(pselect), CALL(epoll),
             CALL(read),        CALL(readv),     CALL(recv),         CALL(long_write), CALL(eventfd), CALL(signalfd),
             CALL(futex),       CALL(pause),     CALL(sigsuspend),   CALL(wait)};
enum { TIMED_CALLS = 6, ALL_CALLS = sizeof CALLS / sizeof *CALLS };

static void open_files(void) {
  pipe(channel);
  socketpair(AF_UNIX, SOCK_STREAM, 0, sockets);
  counter = eventfd(0, 0);
  block(SIGUSR2);
  signals = signalfd(-1, set_of(SIGUSR2), 0);
  epoll = epoll_create1(0);
}

// Makes every call able to finish, so that a restart shows as success.
static void release(int signo, siginfo_t *info, void *context) {
  fcntl(channel[1], F_SETFL, O_NONBLOCK);
  write(channel[1], "x", 1);
  write(sockets[1], "x", 1);
  write(counter, &(uint64_t){1}, 8);
  raise(SIGUSR2);
  word = 1;
}

// All the children sleep at once, to keep the real run short. Each reports through shared memory.
static void try_calls(int count, int flags, int stops) {
  struct { long result, error, some_left; } *seen = mmap(NULL, PAGE, 3, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  pid_t children[ALL_CALLS];
  limit = stops ? &SHORT : &LONG;
  for (int i = 0; i < count; i++) {
    if ((children[i] = fork())) continue;
    open_files();
    handle(SIGALRM, release, flags);
    seen[i].result = CALLS[i].run();
    seen[i].error = seen[i].result < 0 ? errno : 0;
    seen[i].some_left = !stops && left.tv_sec > 10;
    _exit(0);
  }
  for (int i = 0; i < count; i++) {
    await_sleep(children[i]);
    kill(children[i], stops ? SIGSTOP : SIGALRM);
    if (!stops) continue;
    waitid(P_PID, children[i], NULL, WSTOPPED | WEXITED | WNOWAIT);
    kill(children[i], SIGCONT);
  }
  for (int i = 0; i < count; i++) {
    if (status_of(children[i])) SAY("died in ");
    SAY("%s: %ld errno %ld left %ld\n", CALLS[i].name, seen[i].result, seen[i].error, seen[i].some_left);
  }
}

static void without_restart(void) { try_calls(ALL_CALLS, 0, 0); }
static void with_restart(void) { try_calls(ALL_CALLS, SA_RESTART, 0); }
static void stopped(void) { try_calls(TIMED_CALLS, 0, 1); }

static void say_mask(int signo, siginfo_t *info, void *context) { SAY("handler with mask %lx\n", current_mask()); }

static void mask_arguments(void) {
  struct epoll_event event;
  struct timespec zero = {0};
  open_files();
  handle(SIGUSR1, say_mask, SA_RESTART);
  block(SIGUSR1);
  raise(SIGUSR1);
  SHOW(ppoll(&(struct pollfd){channel[1], POLLOUT}, 1, NULL, set_of(0)));
  SHOW(epoll_pwait(epoll, &event, 1, 0, set_of(0)));
  SHOW(pending());
  SHOW(ppoll(NULL, 0, &zero, set_of(SIGHUP)));
  raise(SIGUSR1);
  SHOW(pselect(0, NULL, NULL, NULL, &zero, set_of(SIGINT)));
  raise(SIGUSR1);
  SHOW(epoll_pwait(epoll, &event, 1, -1, set_of(SIGQUIT)));
  SHOW(current_mask());
}

int main(void) {
  PART(without_restart);
  PART(with_restart);
  PART(stopped);
  PART(mask_arguments);
}
