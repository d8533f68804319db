// Each program prints what it sees, in words that do not depend on the machine, for comparison with the real kernel.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static void say_result(const char *text, long result) {
  if (result == -1) dprintf(1, "%s: errno %d\n", text, errno);
  else dprintf(1, "%s: %ld\n", text, result);
}

#define SHOW(expression) say_result(#expression, (long)(expression))
#define SAY(...) dprintf(1, __VA_ARGS__)
#define BAD_POINTER ((void *)8)
#define PAGE 4096

typedef void Handler(int, siginfo_t *, void *);

static void do_nothing(int signo, siginfo_t *info, void *context) {}

static void handle(int signo, Handler *handler, int flags) {
  sigaction(signo, &(struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags}, NULL);
}

static sigset_t *set_of(int signo) {
  static sigset_t sets[65];
  if (signo) sigaddset(&sets[signo], signo);
  return &sets[signo];
}

static void block(int signo) { pthread_sigmask(SIG_BLOCK, set_of(signo), NULL); }
static void unblock(int signo) { pthread_sigmask(SIG_UNBLOCK, set_of(signo), NULL); }

static uint64_t current_mask(void) {
  uint64_t mask;
  syscall(SYS_rt_sigprocmask, SIG_BLOCK, NULL, &mask, 8);
  return mask;
}

static uint64_t pending(void) {
  uint64_t set;
  syscall(SYS_rt_sigpending, &set, 8);
  return set;
}

static int status_of(pid_t child) {
  int status;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return status & ~0x80; // whether a core is dumped depends on the machine
}

// Sigstep has no /proc, but there the pause is enough, since its clock does not depend on the machine's load.
static void await_sleep(pid_t id) {
  char path[32], text[128];
  snprintf(path, sizeof path, "/proc/%d/stat", id);
  for (;;) {
    usleep(10000);
    int file = open(path, O_RDONLY);
    if (file < 0) return;
    long length = read(file, text, sizeof text);
    close(file);
    if (length <= 0 || memmem(text, length, ") S ", 4) || memmem(text, length, ") Z ", 4)) return;
  }
}

// Runs each part in a process of its own, so that it starts clean and may die.
static void run_part(const char *name, void part(void)) {
  SAY("-- %s\n", name);
  pid_t child = fork();
  if (!child) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    part();
    _exit(0);
  }
  SAY("status %#x\n", status_of(child));
}

#define PART(name) run_part(#name, name)
