// The ERRORS and NOTES of the manual pages, one line each.
#include "common.h"

#include <limits.h>

// musl has no <linux/futex.h>.
enum { WAIT, WAKE, FD, CMP_REQUEUE = 4, WAKE_OP, WAIT_BITSET = 9, WAKE_BITSET, PRIVATE = 128, REALTIME = 256 };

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
  if (!syscall(SYS_clone, 0L, 0L, 0L, 0L, 0L)) _exit(0);
  memset(&info, -1, sizeof info);
  SHOW(waitid(P_ALL, 0, &info, WEXITED | __WALL) + ((int *)&info)[3]);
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

static void killing_a_stopped_child(void) {
  int status;
  pid_t child = fork();
  if (!child) _exit(raise(SIGSTOP));
  waitid(P_PID, child, &(siginfo_t){0}, WSTOPPED | WNOWAIT);
  kill(child, SIGKILL);
  SHOW(waitpid(child, &status, WUNTRACED) == child ? status : -1);
}

static void *swap_death_signal(void *unused) {
  int signo;
  SHOW(prctl(PR_GET_PDEATHSIG, &signo) + signo);
  prctl(PR_SET_PDEATHSIG, SIGUSR2);
  return NULL;
}

static void the_death_signal_is_a_threads(void) {
  pthread_t thread;
  int signo;
  prctl(PR_SET_PDEATHSIG, SIGUSR1);
  pthread_create(&thread, NULL, swap_death_signal, NULL);
  pthread_join(thread, NULL);
  SHOW(prctl(PR_GET_PDEATHSIG, &signo) + signo);
}

// From <linux/membarrier.h>.
enum { GLOBAL_EXPEDITED = 2, EXPEDITED = 8, REGISTER_EXPEDITED = 16, SYNC_CORE = 32, REGISTER_SYNC_CORE = 64 };

static void barriers(void) {
  SHOW(syscall(SYS_membarrier, GLOBAL_EXPEDITED, 0));
  SHOW(syscall(SYS_membarrier, EXPEDITED, 0));
  SHOW(syscall(SYS_membarrier, REGISTER_SYNC_CORE, 0) + syscall(SYS_membarrier, SYNC_CORE, 0));
  SHOW(syscall(SYS_membarrier, EXPEDITED, 0));
  SHOW(syscall(SYS_membarrier, REGISTER_EXPEDITED, 0));
  if (!fork()) _exit(-syscall(SYS_membarrier, EXPEDITED, 0));
  SHOW(status_of(-1));
}

static int after_exec(void) {
  char name[16];
  prctl(PR_GET_NAME, name);
  SAY("name %s\n", name);
  SHOW(syscall(SYS_membarrier, EXPEDITED, 0));
  close(51);
  SHOW(waitpid(-1, NULL, __WCLONE) > 0);
  SHOW(pending());
  return 0;
}

static void across_an_exec(void) {
  int ends[2];
  pipe(ends);
  block(SIGUSR1), block(SIGCHLD);
  if (!syscall(SYS_clone, SIGUSR1, 0L, 0L, 0L, 0L)) close(ends[1]), _exit(read(ends[0], ends, 1));
  dup2(ends[1], 51), close(ends[1]);
  syscall(SYS_membarrier, REGISTER_EXPEDITED, 0);
  execl("/proc/self/exe", "corners", "again", NULL);
}

static void socket_calls(void) {
  int ends[2];
  char bytes[8] = {0};
  block(SIGPIPE);
  SHOW(syscall(SYS_socketpair, AF_UNIX, SOCK_STREAM, 6, ends));
  SHOW(syscall(SYS_socketpair, AF_UNIX, SOCK_STREAM | 0x100, 0, ends));
  for (int round = 0; round < 3; round++) {
    socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    struct pollfd watch = {ends[0], -1};
    write(ends[0], bytes, 1), write(ends[1], bytes, 2);
    if (round == 1) shutdown(ends[0], SHUT_WR);
    SHOW(poll(&watch, 1, 0) + watch.revents);
    close(ends[1]);
    SHOW(poll(&watch, 1, 0) + watch.revents);
    if (round == 2) SHOW(write(ends[0], bytes, 0));
    for (int i = 0; i < 3; i++) SHOW(read(ends[0], bytes, 8));
    SHOW(pending());
  }
}

static void flooding_a_socket(void) {
  static char bytes[1 << 20];
  int ends[2];
  socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
  if (!fork()) await_sleep(getppid()), _exit(0);
  close(ends[1]);
  SHOW(write(ends[0], bytes, sizeof bytes) > 0);
}

static void more_futex_calls(void) {
  static int word;
  char *readable = pages(1, PROT_READ, MAP_PRIVATE), *closed = pages(1, PROT_NONE, MAP_PRIVATE);
  SHOW(syscall(SYS_futex, &word, WAKE_BITSET | REALTIME, 1, NULL, NULL, -1));
  SHOW(syscall(SYS_futex, (char *)&word + 1, WAIT, 0, BAD_POINTER));
  SHOW(syscall(SYS_futex, &word, WAIT | REALTIME, 0, BAD_POINTER));
  SHOW(syscall(SYS_futex, closed, WAKE_BITSET, 1, NULL, NULL, 0));
  SHOW(syscall(SYS_futex, closed, WAIT_BITSET, 1, NULL, NULL, 0));
  SHOW(syscall(SYS_futex, closed, CMP_REQUEUE, -1, 1L, &word, 0));
  SHOW(syscall(SYS_futex, readable, WAKE, 1));
  SHOW(syscall(SYS_futex, pages(1, PROT_READ, MAP_SHARED), WAKE, 1));
  SHOW(syscall(SYS_futex, &word, WAKE_OP | PRIVATE, 1, 1L, closed, 7 << 28));
  SHOW(syscall(SYS_get_robust_list, INT_MAX, BAD_POINTER, BAD_POINTER));
}

static void file_calls(void) {
  int self = open("/proc/self/exe", O_RDONLY), counter = eventfd(0, EFD_NONBLOCK), ends[2];
  int outer = epoll_create1(0), inner = epoll_create1(0);
  uint64_t words[2] = {1, 2};
  struct stat status, reader, writer;
  pipe(ends);
  fstat(self, &status);
  SHOW(fstat(ends[0], &reader) + fstat(ends[1], &writer) + (reader.st_ino == writer.st_ino));
  SHOW(lseek(ends[0], 0, 9));
  SHOW(lseek(counter, 0, 9));
  SHOW(lseek(self, 1, SEEK_DATA));
  SHOW(lseek(self, status.st_size - 1, SEEK_HOLE) == status.st_size);
  SHOW(lseek(self, status.st_size, SEEK_DATA));
  SHOW(lseek(self, -1, SEEK_HOLE));
  SHOW(writev(counter, (struct iovec[]){{words, 8}, {words + 1, 8}}, 2));
  SHOW(read(counter, words, 16) + words[0]);
  SHOW(readv(counter, &(struct iovec){words, 0}, 1));
  SHOW(pread(ends[1], words, 1, 0));
  SHOW(read(open("/dev/null", O_WRONLY | O_RDWR), words, 1));
  SHOW(write(open("/dev/null", O_WRONLY | O_RDWR), words, 1));
  SHOW(write(open("/dev/urandom", O_WRONLY), BAD_POINTER, 1));
  SHOW(~fcntl(open("/dev/null", O_SYNC | O_NOFOLLOW), F_GETFL) & (O_SYNC | O_NOFOLLOW));
  SHOW(fcntl(ends[0], F_SETFL, O_NOATIME) + fcntl(ends[0], F_GETFL));
  SHOW(open("/dev/null/", O_RDONLY));
  SHOW(open("/dev/null/../zero", O_RDONLY));
  SHOW(open("/dev/null", O_DIRECT));
  SHOW(open("/dev", O_CREAT, 0));
  SHOW(open("/proc/self/exe", O_NOFOLLOW));
  SHOW(lstat("/proc/self/exe", &status) + S_ISLNK(status.st_mode));
  SHOW(stat("/dev/stdout", &status) + access("/dev/stdout", W_OK));
  SHOW(syscall(SYS_getrandom, words, 1, 6));
  epoll_ctl(outer, EPOLL_CTL_ADD, inner, &(struct epoll_event){EPOLLIN});
  SHOW(epoll_ctl(inner, EPOLL_CTL_DEL, outer, NULL));
  SHOW(syscall(SYS_pselect6, 0, NULL, NULL, NULL, &(struct timespec){0, -1}, BAD_POINTER));
  SHOW(setpgid(-1, 0));
  setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, 0});
  SHOW(dup(1));
}

static void locks_and_shared_files(void) {
  char *area = pages(3, PROT_READ | PROT_WRITE, MAP_PRIVATE);
  char *file = mmap(NULL, PAGE, PROT_READ, MAP_SHARED, open("/proc/self/exe", O_RDONLY), 0);
  SHOW(mprotect(file, PAGE, PROT_READ | PROT_WRITE));
  SHOW(madvise(file, PAGE, MADV_DONTNEED) + file[1]);
  SHOW(mmap(NULL, PAGE, PROT_READ, MAP_SHARED_VALIDATE, open("/dev/zero", O_RDONLY), 0) == MAP_FAILED);
  SHOW(mprotect(mmap(NULL, PAGE, PROT_WRITE, MAP_SHARED, open("/dev/zero", O_RDWR), 0), PAGE, PROT_WRITE));
  SHOW(mprotect(mmap(NULL, PAGE, PROT_READ, MAP_SHARED, open("/dev/zero", O_RDONLY), 0), PAGE, PROT_WRITE));
  area[0] = area[PAGE] = area[2 * PAGE] = 1;
  SHOW(mlock(area + PAGE, 1));
  SHOW(madvise(area, 3 * PAGE, MADV_DONTNEED));
  SAY("%d %d %d\n", area[0], area[PAGE], area[2 * PAGE]);
  SHOW(madvise(area + PAGE, PAGE, MADV_FREE));
  SHOW(madvise(area + PAGE, PAGE, MADV_COLD));
  SHOW(msync(area, 2 * PAGE, MS_INVALIDATE));
  if (!fork()) _exit(-madvise(area + PAGE, PAGE, MADV_DONTNEED));
  SHOW(status_of(-1));
  char *moved = mremap(area + PAGE, PAGE, 2 * PAGE, MREMAP_MAYMOVE);
  SHOW(madvise(moved + PAGE, PAGE, MADV_DONTNEED));
  SHOW(munlock(moved, PAGE) + madvise(moved, PAGE, MADV_DONTNEED));
  mmap(moved + PAGE, PAGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
  SHOW(madvise(moved + PAGE, PAGE, MADV_DONTNEED));
  SHOW(madvise(pages(1, PROT_READ, MAP_PRIVATE | MAP_LOCKED), PAGE, MADV_DONTNEED));
  SHOW(mlock(pages(1, PROT_NONE, MAP_PRIVATE), PAGE));
  SHOW(mlockall(MCL_FUTURE));
  char *later = pages(1, PROT_READ, MAP_PRIVATE);
  SHOW(madvise(later, PAGE, MADV_DONTNEED));
  SHOW(madvise(area, PAGE, MADV_DONTNEED));
  char *halves = pages(2, PROT_READ, MAP_PRIVATE);
  SHOW(munlock(halves, 1) + (mremap(halves, 2 * PAGE, 3 * PAGE, MREMAP_MAYMOVE) == MAP_FAILED));
  if (!vfork()) _exit(-madvise(later, PAGE, MADV_DONTNEED));
  SHOW(status_of(-1));
  SHOW(munlockall() + madvise(later, PAGE, MADV_DONTNEED));
}

static void placing_memory(void) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS;
  long top = (syscall(SYS_brk, 0) + PAGE - 1) & -PAGE;
  mmap((void *)(top + 2 * PAGE), PAGE, PROT_READ, flags | MAP_FIXED, -1, 0);
  SHOW(syscall(SYS_brk, top + PAGE) - top);
  SHOW(syscall(SYS_brk, top + 2 * PAGE) - top);
  SHOW(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE | MAP_HUGETLB, open("/proc/self/exe", O_RDONLY), 0));
}

static void ready_lists(void) {
  int epoll = epoll_create1(0), counters[3], ends[2];
  uint64_t one = 1;
  struct epoll_event events[3];
  for (int i = 0; i < 3; i++) {
    counters[i] = eventfd(0, 0);
    epoll_ctl(epoll, EPOLL_CTL_ADD, counters[i], &(struct epoll_event){EPOLLIN, {.u64 = i}});
  }
  for (const char *move = "21?0?b?1?ac?02?"; *move; move++) {
    if (*move >= 'a') read(counters[*move - 'a'], &one, 8);
    else if (*move != '?') write(counters[*move - '0'], &one, 8);
    else for (int i = 0, count = epoll_wait(epoll, events, 3, 0); i < count; i++) SAY("%d%c", (int)events[i].data.u64, i + 1 < count ? ' ' : '\n');
  }
  epoll = epoll_create1(0);
  socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
  epoll_ctl(epoll, EPOLL_CTL_ADD, ends[0], &(struct epoll_event){EPOLLOUT | EPOLLET});
  SHOW(epoll_wait(epoll, events, 1, 0));
  SHOW(recv(ends[0], &one, 0, MSG_DONTWAIT));
  write(ends[1], &one, 1), write(ends[0], &one, 1);
  SHOW(epoll_wait(epoll, events, 1, 0));
  read(ends[1], &one, 1);
  SHOW(epoll_wait(epoll, events, 1, 0));
}

int main(int count, char **arguments) {
  if (count > 1) return after_exec();
  PART(signal_calls);
  PART(wait_calls);
  PART(the_parent_is_a_thread);
  PART(futex_calls);
  PART(poll_calls);
  PART(timer_calls);
  PART(memory_calls);
  PART(process_calls);
  PART(descriptor_calls);
  PART(killing_a_stopped_child);
  PART(the_death_signal_is_a_threads);
  PART(barriers);
  PART(across_an_exec);
  PART(socket_calls);
  PART(flooding_a_socket);
  PART(more_futex_calls);
  PART(file_calls);
  PART(locks_and_shared_files);
  PART(placing_memory);
  PART(ready_lists);
}
