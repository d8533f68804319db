// Descriptors, pipes, eventfd, signalfd, and the calls that wait on them.
#include "common.h"

static char bytes[70000];
static int ends[2];

static int events_of(int descriptor) {
  struct pollfd entry = {descriptor, POLLIN | POLLOUT | POLLRDHUP};
  poll(&entry, 1, 0);
  return entry.revents;
}

static void pipes(void) {
  int waiting;
  SHOW(pipe2(ends, 1));
  SHOW(pipe2(BAD_POINTER, 0));
  pipe2(ends, O_NONBLOCK);
  SHOW(read(ends[0], bytes, 1));
  SHOW(read(ends[0], bytes, 0));
  SHOW(read(ends[1], bytes, 1));
  SHOW(write(ends[0], bytes, 1));
  SHOW(write(ends[1], BAD_POINTER, 1));
  SHOW(lseek(ends[0], 0, SEEK_SET));
  SHOW(isatty(ends[0]));
  SHOW(writev(ends[1], (struct iovec[]){{"ab", 2}, {"", 0}, {"cde", 3}}, 3));
  SHOW(read(ends[0], BAD_POINTER, 1));
  SHOW(ioctl(ends[0], FIONREAD, &waiting) + waiting);
  SHOW(readv(ends[0], (struct iovec[]){{bytes + 4, 1}, {bytes, 9}}, 2));
  SAY("%s\n", bytes);
  SHOW(write(ends[1], bytes, sizeof bytes));
  SHOW(write(ends[1], bytes, 1));
  SHOW(events_of(ends[0]) << 8 | events_of(ends[1]));
  SHOW(read(ends[0], bytes, 100));
  SHOW(write(ends[1], bytes, 101));
  close(ends[1]);
  SHOW(events_of(ends[0]));
  SHOW(read(ends[0], bytes, sizeof bytes));
  SHOW(events_of(ends[0]));
  SHOW(read(ends[0], bytes, 1));
  SHOW(events_of(ends[1]));
  pipe(ends);
  close(ends[0]);
  SHOW(events_of(ends[1]));
  block(SIGPIPE);
  SHOW(write(ends[1], bytes, 1));
  unblock(SIGPIPE);
}

static void long_write(void) {
  long total = 0;
  pipe(ends);
  if (!fork()) _exit(write(ends[1], bytes, sizeof bytes) != sizeof bytes);
  close(ends[1]);
  for (long count; (count = read(ends[0], bytes, 1000)) > 0;) total += count;
  SHOW(total);
  SHOW(status_of(-1));
}

static void descriptors(void) {
  pipe2(ends, O_CLOEXEC);
  SHOW(fcntl(ends[0], F_GETFD));
  SHOW(fcntl(ends[1], F_DUPFD, 100));
  SHOW(fcntl(100, F_GETFD));
  SHOW(fcntl(100, F_SETFL, O_NONBLOCK | O_RDWR));
  SHOW(fcntl(ends[1], F_GETFL));
  SHOW(dup2(100, 100));
  SHOW(syscall(SYS_dup3, 100, 100, 0));
  SHOW(dup2(101, 102));
  SHOW(close(101));
  setrlimit(RLIMIT_NOFILE, &(struct rlimit){101, 101});
  SHOW(dup2(1, 101));
  SHOW(fcntl(1, F_DUPFD, 100));
  SHOW(fcntl(1, F_DUPFD, 101));
}

static void devices(void) {
  struct stat status;
  int null = open("/dev/null", O_RDWR), zero = open("/dev/../dev/zero", O_RDONLY), self = open("/proc/self/exe", O_RDONLY);
  SHOW(read(null, bytes, 9));
  SHOW(write(null, bytes, 9));
  SHOW(fstat(null, &status) + S_ISCHR(status.st_mode) + status.st_rdev);
  SHOW(read(open("/dev/urandom", O_RDONLY), bytes, 9));
  SHOW(read(zero, bytes, 9) + bytes[8]);
  SHOW(write(zero, bytes, 9));
  SHOW(pread(self, bytes, 3, 1));
  SAY("%s\n", bytes);
  fstat(self, &status);
  SHOW(lseek(self, -2, SEEK_END) + 2 == status.st_size);
  SHOW(read(self, bytes, 9));
  SHOW(open("/dev/null", O_DIRECTORY));
  SHOW(open("", O_RDONLY));
}

static void counters(void) {
  uint64_t value;
  int plain = eventfd(2, EFD_NONBLOCK), semaphore = eventfd(2, EFD_SEMAPHORE);
  SHOW(read(plain, &value, 4));
  SHOW(write(plain, &(uint64_t){-1}, 8));
  SHOW(write(plain, &(uint64_t){-3}, 8));
  SHOW(write(plain, &(uint64_t){3}, 8));
  SHOW(events_of(plain));
  SHOW(read(plain, &value, 8) * value);
  SHOW(read(plain, &value, 8));
  SHOW(read(semaphore, &value, 8) * value);
}

static void signal_files(void) {
  struct signalfd_siginfo got[3];
  block(40), block(SIGCHLD);
  int descriptor = signalfd(-1, set_of(40), SFD_NONBLOCK);
  SHOW(events_of(descriptor));
  SHOW(read(descriptor, got, sizeof got));
  sigqueue(getpid(), 40, (union sigval){.sival_ptr = (void *)0x100000007});
  kill(getpid(), 40);
  SHOW(events_of(descriptor));
  SHOW(read(descriptor, got, 100));
  SHOW(read(descriptor, got, sizeof got));
  SAY("%d %d %d %lx %d\n", got[0].ssi_signo, got[0].ssi_code, got[0].ssi_int, got[0].ssi_ptr, got[1].ssi_pid == getpid());
  SHOW(signalfd(descriptor, set_of(SIGCHLD), 0) == descriptor);
  SHOW(signalfd(1, set_of(SIGCHLD), 0));
  if (!fork()) _exit(9);
  SHOW(poll(&(struct pollfd){descriptor, POLLIN}, 1, -1));
  SHOW(read(descriptor, got, sizeof got) + got[0].ssi_status);
}

static void epolls(void) {
  struct epoll_event got[2] = {0}, exclusive = {EPOLLOUT | EPOLLEXCLUSIVE};
  int epoll = epoll_create1(0), outer = epoll_create1(0);
  pipe(ends);
  SHOW(epoll_ctl(epoll, EPOLL_CTL_MOD, ends[0], got));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, epoll, got));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, open("/dev/null", O_RDONLY), got));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, ends[0], &(struct epoll_event){EPOLLIN}));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, ends[0], &(struct epoll_event){EPOLLIN}));
  SHOW(epoll_ctl(outer, EPOLL_CTL_ADD, epoll, &(struct epoll_event){EPOLLIN}));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, outer, &(struct epoll_event){EPOLLIN}));
  SHOW(epoll_wait(epoll, got, 0, 0));
  SHOW(epoll_wait(epoll, got, 2, 1));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_MOD, ends[0], &exclusive));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, ends[1], &(struct epoll_event){EPOLLONESHOT | EPOLLEXCLUSIVE}));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, ends[1], &exclusive));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_MOD, ends[1], got));
  SHOW(epoll_ctl(epoll, EPOLL_CTL_DEL, ends[1], NULL));
  unsigned modes[] = {0, EPOLLET, EPOLLONESHOT};
  for (int i = 0; i < 3; i++) {
    epoll_ctl(epoll, EPOLL_CTL_MOD, ends[0], &(struct epoll_event){EPOLLIN | modes[i], {.u64 = 70 + i}});
    for (int round = 0; round < 4; round++) {
      if (round % 2 == 0) write(ends[1], "x", 1);
      SAY("%d", epoll_wait(outer, got, 2, 0));
      SAY("%d ", epoll_wait(epoll, got, 2, 0) ? got[0].events + (int)got[0].data.u64 : 0);
    }
  }
  epoll_ctl(epoll, EPOLL_CTL_MOD, ends[0], &(struct epoll_event){EPOLLIN});
  close(ends[0]);
  SHOW(epoll_wait(epoll, got, 2, 0));
}

static void selecting(void) {
  fd_set reads = {0}, writes = {0};
  struct timeval limit = {0, 1000};
  pipe(ends);
  FD_SET(ends[0], &reads), FD_SET(ends[1], &writes);
  SHOW(select(64, &reads, &writes, NULL, NULL));
  SHOW(FD_ISSET(ends[0], &reads) * 2 + FD_ISSET(ends[1], &writes));
  FD_SET(ends[0], &reads);
  SHOW(select(64, &reads, NULL, NULL, &limit));
  SHOW(FD_ISSET(ends[0], &reads));
  FD_SET(60, &reads);
  SHOW(select(64, &reads, NULL, NULL, NULL));
  SHOW(select(-1, NULL, NULL, NULL, NULL));
}

static void socket_pairs(void) {
  socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
  SHOW(events_of(ends[0]));
  SHOW(recv(ends[0], bytes, 9, MSG_DONTWAIT));
  SHOW(send(ends[1], "abc", 3, 0));
  SHOW(shutdown(ends[1], SHUT_WR));
  SHOW(events_of(ends[0]));
  SHOW(read(ends[0], bytes, 9));
  SHOW(read(ends[0], bytes, 9));
  close(ends[1]);
  SHOW(events_of(ends[0]));
  SHOW(send(ends[0], "abc", 3, MSG_NOSIGNAL));
  SHOW(send(ends[0], "abc", 3, 0));
}

int main(void) {
  PART(pipes);
  PART(long_write);
  PART(descriptors);
  PART(devices);
  PART(counters);
  PART(signal_files);
  PART(epolls);
  PART(selecting);
  PART(socket_pairs);
}
