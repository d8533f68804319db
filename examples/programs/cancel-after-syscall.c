// glibc bug 12683: a cancellation that lands after read() has taken its byte throws the byte away.
// The program is correct by POSIX. It fails on glibc 2.36 and holds on musl. The threads send the signal.
#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

static int channel[2];
static volatile int received;

static void *reader(void *unused) {
  char byte;
  received = read(channel[0], &byte, 1) == 1;
  return unused;
}

int main(void) {
  pthread_t thread;
  char byte;
  if (pipe(channel)) return 2;
  pthread_create(&thread, NULL, reader, NULL);
  if (write(channel[1], "x", 1) != 1) return 2;
  pthread_cancel(thread);
  pthread_join(thread, NULL);
  fcntl(channel[0], F_SETFL, O_NONBLOCK);
  int still_there = read(channel[0], &byte, 1) == 1;
  return received + still_there != 1;
}
