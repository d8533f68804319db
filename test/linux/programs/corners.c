// The ERRORS and NOTES of the manual pages, one line each.
#include "common.h"

#include <limits.h>

// musl has no <linux/futex.h>.
enum { WAIT, WAKE, FD, CMP_REQUEUE = 4, WAKE_OP, WAIT_BITSET = 9, PRIVATE = 128, REALTIME = 256 };

#define NOW (&(struct timespec){0})

static char *pages(int count, int protection, int kind) {
  return mmap(NULL, count * PAGE, protection, kind | MAP_ANONYMOUS, -1, 0);
}

static void signal_calls(void) {
  uint64_t all = -1, action[4] = {0};
  static char room[65536];
  stack_t old;
  SHOW(syscall(SYS_rt_sigaction, SIGKILL, NULL, action, 8));
  SHOW(syscall(SYS_rt_sigaction, 65, NULL, NULL, 8));
  SHOW(syscall(SYS_rt_sigaction, SIGUSR1, action, BAD_POINTER, 8));
  SHOW(syscall(SYS_rt_sigprocmask, 99, NULL, NULL, 8));
  SHOW(syscall(SYS_rt_sigprocmask, SIG_BLOCK, &all, BAD_POINTER, 8));
  SAY("mask %#lx\n", (long)current_mask());
  SHOW(syscall(SYS_rt_sigpending, BAD_POINTER, 0));
  SHOW(syscall(SYS_rt_sigtimedwait, &all, NULL, &(struct timespec){0, -1}, 8));
  raise(SIGUSR1);
  SHOW(syscall(SYS_rt_sigtimedwait, &all, BAD_POINTER, NOW, 8));
  SHOW(pending());
  SHOW(kill(INT_MIN, 0));
  SHOW(kill(getpid(), -1));
  SHOW(syscall(SYS_tkill, 0, 0));
  SHOW(syscall(SYS_rt_sigqueueinfo, 0, SIGUSR1, &(siginfo_t){.si_code = SI_QUEUE}));
  SHOW(syscall(SYS_rt_sigqueueinfo, getpid(), 65, &(siginfo_t){.si_code = SI_QUEUE}));
  SHOW(syscall(SYS_sigaltstack, &(stack_t){.ss_sp = room, .ss_size = sizeof room, .ss_flags = SS_ONSTACK}, NULL));
  SHOW(syscall(SYS_sigaltstack, &(stack_t){.ss_flags = SS_DISABLE}, &old) + old.ss_flags);
  SHOW(syscall(SYS_signalfd4, -1, &all, 4, 0));
  SHOW(syscall(SYS_signalfd4, -1, &all, 8, 1));
  SHOW(syscall(SYS_signalfd4, 1, &all, 8, 0));
  SHOW(read(signalfd(-1, set_of(SIGUSR1), SFD_NONBLOCK), room, 127));
}

static void wait_calls(void) {
  siginfo_t info = {.si_signo = 5, .si_pid = 5};
  SHOW(waitpid(INT_MIN, NULL, 0));
  SHOW(waitpid(-1, NULL, WNOWAIT));
  SHOW(waitid(P_ALL, 0, &info, WEXITED));
  SHOW(info.si_signo + info.si_pid);
  SHOW(waitid(P_PID, 0, &info, WEXITED));
  SHOW(waitid(3, -1, &info, WEXITED));
  if (!fork()) _exit(3);
  SHOW(syscall(SYS_wait4, -1, BAD_POINTER, 0, NULL));
  SHOW(waitpid(-1, NULL, WNOHANG));
}

static void *fork_and_end(void *unused) {
  int ready[2];
  char byte;
  pipe(ready);
  if (!fork()) {
    block(SIGUSR1);
    prctl(PR_SET_PDEATHSIG, SIGUSR1);
    write(ready[1], "", 1);
    _exit(sigtimedwait(set_of(SIGUSR1), NULL, &(struct timespec){5, 0}));
  }
  read(ready[0], &byte, 1);
  return NULL;
}

static void the_parent_is_a_thread(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, fork_and_end, NULL);
  pthread_join(thread, NULL);
  SHOW(status_of(-1));
}

static void futex_calls(void) {
  static int word, other;
  char *closed = pages(1, PROT_NONE, MAP_PRIVATE), *readable = pages(1, PROT_READ, MAP_PRIVATE);
  SHOW(syscall(SYS_futex, closed, WAKE, 1));
  SHOW(syscall(SYS_futex, closed, WAKE | PRIVATE, 1));
  SHOW(syscall(SYS_futex, closed, WAIT | PRIVATE, 0, NOW));
  SHOW(syscall(SYS_futex, readable, WAIT | PRIVATE, 0, NOW));
  SHOW(syscall(SYS_futex, -4L, WAKE | PRIVATE, 1));
  SHOW(syscall(SYS_futex, &word, WAIT | PRIVATE, 1, &(struct timespec){0, -1}));
  SHOW(syscall(SYS_futex, &word, WAIT | PRIVATE | REALTIME, 0, NOW));
  SHOW(syscall(SYS_futex, &word, WAKE | PRIVATE | REALTIME, 1));
  SHOW(syscall(SYS_futex, &word, WAIT_BITSET | PRIVATE, 0, NOW, NULL, 0));
  SHOW(syscall(SYS_futex, &word, CMP_REQUEUE | PRIVATE, -1, 1L, &other, 1));
  SHOW(syscall(SYS_futex, &word, CMP_REQUEUE | PRIVATE, 1, 1L, (char *)&other + 1, 1));
  SHOW(syscall(SYS_futex, &word, WAKE_OP | PRIVATE, 1, 1L, readable, 0));
  SHOW(syscall(SYS_futex, &word, FD, 0));
}

static void poll_calls(void) {
  int ends[2], epoll = epoll_create1(0);
  struct epoll_event event = {EPOLLIN};
  struct timespec limit = {5, 0};
  pipe(ends);
  struct pollfd watch = {ends[1], POLLOUT};
  SHOW(syscall(SYS_ppoll, NULL, 0, NOW, NULL, 0));
  SHOW(syscall(SYS_ppoll, &watch, 1, NOW, set_of(0), 4));
  SHOW(syscall(SYS_ppoll, &watch, 1, &(struct timespec){0, -1}, NULL, 8));
  SHOW(syscall(SYS_ppoll, &watch, INT_MAX, NOW, NULL, 8));
  SHOW(syscall(SYS_ppoll, &watch, 1, &limit, NULL, 8) + (limit.tv_sec >= 4));
  SHOW(syscall(SYS_pselect6, 0, BAD_POINTER, NULL, NULL, NOW, NULL));
  SHOW(syscall(SYS_pselect6, 0, NULL, NULL, NULL, NOW, BAD_POINTER));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_MOD, ends[0], &event));
  SHOW(epoll_ctl(epoll, 9, ends[0], &event));
  SHOW(epoll_ctl(ends[1], EPOLL_CTL_ADD, ends[0], &event));
  SHOW(syscall(SYS_epoll_pwait, epoll, &event, INT_MAX, 0, NULL, 8));
  SHOW(syscall(SYS_epoll_pwait, epoll, -16L, 1, 0, NULL, 8));
  SHOW(syscall(SYS_epoll_pwait, ends[0], &event, 1, 0, NULL, 8));
}

static void timer_calls(void) {
  int id;
  struct itimerspec setting;
  struct itimerval old;
  siginfo_t info;
  SHOW(syscall(SYS_timer_create, 99, NULL, &id));
  SHOW(syscall(SYS_timer_create, CLOCK_MONOTONIC_COARSE, NULL, &id));
  SHOW(syscall(SYS_timer_create, CLOCK_MONOTONIC, &(struct sigevent){.sigev_notify = 9}, &id));
  SHOW(syscall(SYS_timer_create, CLOCK_MONOTONIC, NULL, BAD_POINTER));
  SHOW(syscall(SYS_timer_create, CLOCK_MONOTONIC, NULL, &id));
  SHOW(syscall(SYS_timer_settime, id, 0, &(struct itimerspec){{0, -1}, {0, 0}}, NULL));
  SHOW(syscall(SYS_timer_settime, id, 0, &(struct itimerspec){{7, 0}, {0, 0}}, NULL));
  SHOW(syscall(SYS_timer_gettime, id, &setting) + setting.it_interval.tv_sec);
  block(SIGALRM);
  SHOW(syscall(SYS_timer_settime, id, TIMER_ABSTIME, &(struct itimerspec){{0, 0}, {0, 1}}, NULL));
  SHOW(sigwaitinfo(set_of(SIGALRM), &info) + info.si_code + (info.si_value.sival_int == id));
  SHOW(syscall(SYS_timer_getoverrun, id + 1));
  setitimer(ITIMER_REAL, &(struct itimerval){{7, 0}, {0, 0}}, NULL);
  SHOW(getitimer(ITIMER_REAL, &old) + old.it_interval.tv_sec);
  setitimer(ITIMER_PROF, &(struct itimerval){{7, 0}, {0, 0}}, NULL);
  SHOW(getitimer(ITIMER_PROF, &old) + old.it_interval.tv_sec);
  setitimer(ITIMER_REAL, &(struct itimerval){{7, 0}, {50, 0}}, NULL);
  alarm(100);
  SHOW(getitimer(ITIMER_REAL, &old) + old.it_interval.tv_sec);
  SHOW(syscall(SYS_clock_nanosleep, CLOCK_THREAD_CPUTIME_ID, 0, NOW, NULL));
  SHOW(syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0, BAD_POINTER, NULL));
  SHOW(syscall(SYS_clock_getres, CLOCK_MONOTONIC, NULL));
}

static void memory_calls(void) {
  char *area = pages(4, PROT_READ | PROT_WRITE, MAP_PRIVATE), *shared = pages(1, PROT_READ, MAP_SHARED);
  area[0] = area[2 * PAGE] = 1;
  munmap(area + PAGE, PAGE);
  SHOW(madvise(area, 3 * PAGE, MADV_DONTNEED));
  SHOW(area[0] + area[2 * PAGE]);
  SHOW(madvise(area + 1, 0, MADV_NORMAL));
  SHOW(madvise(area + PAGE, 0, MADV_DONTNEED));
  SHOW(madvise(area, -PAGE, MADV_NORMAL));
  SHOW(madvise(shared, PAGE, MADV_FREE));
  SHOW(syscall(SYS_mmap, NULL, -1L, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0L));
  SHOW(syscall(SYS_mmap, NULL, PAGE, PROT_READ, MAP_PRIVATE, 999, 0L));
  SHOW(syscall(SYS_mprotect, area, PAGE, 0x100));
  SHOW(syscall(SYS_mprotect, area, PAGE, PROT_GROWSUP));
  SHOW(syscall(SYS_mremap, area, PAGE, PAGE, MREMAP_FIXED, area + PAGE));
  SHOW(syscall(SYS_mremap, area, PAGE, PAGE, MREMAP_FIXED | MREMAP_MAYMOVE, area + PAGE + 1));
  SHOW(syscall(SYS_mremap, area, 0L, PAGE, MREMAP_MAYMOVE));
  SHOW(syscall(SYS_mremap, area, PAGE, 3 * PAGE, 0));
  SHOW(syscall(SYS_mremap, area + PAGE, PAGE, PAGE, 0));
  SHOW(msync(area, 2 * PAGE, MS_ASYNC));
  SHOW(mlock(area + PAGE, 0));
  SHOW(mlock(area, 2 * PAGE));
  SHOW(mlockall(0));
}

static void process_calls(void) {
  static char text[200000];
  memset(text, 'a', sizeof text - 1);
  SHOW(execve("/proc/self/exe", (char *[]){text, NULL}, NULL));
  SHOW(syscall(SYS_execve, "/proc/self/exe", BAD_POINTER, NULL));
  SHOW(execve("", (char *[]){NULL}, NULL));
  SHOW(setpgid(0, -1));
  SHOW(setpgid(getppid(), 0));
  SHOW(getpgid(-1));
  SHOW(setpgid(0, 0) + setsid());
  SHOW(prctl(PR_SET_PDEATHSIG, 65));
  SHOW(syscall(SYS_prlimit64, 0, 99, NULL, NULL));
  SHOW(syscall(SYS_getrandom, text, 1, 0x100));
  SHOW(syscall(SYS_sched_getaffinity, 0, 7, text));
}

static void descriptor_calls(void) {
  int ends[2], counter = eventfd(0, EFD_NONBLOCK);
  char bytes[8] = {0};
  SHOW(pipe2(ends, 1));
  SHOW(pipe(ends));
  SHOW(syscall(SYS_dup3, ends[0], ends[0], 0));
  SHOW(syscall(SYS_dup3, ends[0], 50, 1));
  SHOW(dup2(ends[0], -1));
  SHOW(fcntl(ends[0], F_DUPFD, -1));
  SHOW(read(ends[0], bytes, 0));
  SHOW(read(ends[1], bytes, 0));
  SHOW(pread(ends[0], bytes, 1, 0));
  SHOW(pread(ends[0], bytes, 1, -1));
  SHOW(lseek(ends[0], 0, SEEK_SET));
  SHOW(syscall(SYS_readv, ends[0], NULL, 0));
  SHOW(syscall(SYS_writev, ends[1], NULL, 1025));
  SHOW(writev(ends[1], &(struct iovec){bytes, -1}, 1));
  close(ends[0]);
  SHOW(write(ends[1], bytes, 0));
  SHOW(write(counter, bytes, 7));
  SHOW(write(counter, &(int64_t){-1}, 8));
  SHOW(read(counter, bytes, 8));
  SHOW(ioctl(counter, TIOCGWINSZ, bytes));
}

int main(void) {
  PART(signal_calls);
  PART(wait_calls);
  PART(the_parent_is_a_thread);
  PART(futex_calls);
  PART(poll_calls);
  PART(timer_calls);
  PART(memory_calls);
  PART(process_calls);
  PART(descriptor_calls);
}
