// Linux counts a pipe's pages and a socket's buffers, so what each holds depends on how it was written.
#include "common.h"
#include <sys/sendfile.h>

static char bytes[1 << 20];

static int has_room(int descriptor) {
  return poll(&(struct pollfd){descriptor, POLLOUT}, 1, 0);
}

static long fill(int descriptor, int size) {
  long total = 0;
  for (long count; (count = write(descriptor, bytes, size)) > 0;) total += count;
  return total;
}

static void measure(const char *kind, int ends[2], int size) {
  long held = fill(ends[1], size), drained = 0;
  while (!has_room(ends[1])) drained += read(ends[0], bytes, held / 50 + 1);
  SAY("%s, by %d: holds %ld, has room after %ld, takes %ld more\n", kind, size, held, drained, fill(ends[1], size));
  close(ends[0]);
  close(ends[1]);
}

static void capacities(void) {
  static const int sizes[] = {100, 192, 193, 705, 2049, 3776, 3777, 4096, 4097, 5000, 36545, 65536, sizeof bytes};
  int ends[2];
  for (int i = 0; i < sizeof sizes / sizeof *sizes; i++) {
    pipe2(ends, O_NONBLOCK);
    measure("pipe", ends, sizes[i]);
    socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends);
    measure("socket", ends, sizes[i]);
  }
}

static void refusals(void) {
  int from[2], to[2];
  pipe(from);
  pipe(to);
  write(from[1], "abc", 3);
  SHOW(sendfile(to[1], from[0], NULL, 1));
  SHOW(sendfile(to[1], from[0], &(off_t){0}, 1));
  SHOW(syscall(SYS_copy_file_range, from[0], NULL, to[1], NULL, 1, 0));
  SHOW(socketpair(AF_INET, SOCK_STREAM, 0, to));
}

static void extended_status(void) {
  union {
    uint16_t halves[128];
    uint32_t words[64];
    uint64_t longs[32];
  } status;
  struct stat plain;
  SHOW(syscall(SYS_statx, AT_FDCWD, "/dev/zero", 0, 0x7ff, &status));
  SAY("mode %o, device %u:%u\n", status.halves[14], status.words[32], status.words[33]);
  SHOW(syscall(SYS_statx, AT_FDCWD, "/proc/self/exe", 0, 0x7ff, &status));
  stat("/proc/self/exe", &plain);
  SHOW(status.longs[4] == plain.st_ino && status.longs[5] == plain.st_size);
  SHOW(syscall(SYS_faccessat2, AT_FDCWD, "/dev/null", W_OK, AT_EACCESS));
  SHOW(syscall(SYS_faccessat2, AT_FDCWD, "/dev/null", W_OK, 1));
}

int main(void) {
  PART(capacities);
  PART(refusals);
  PART(extended_status);
}
