/* A handler that interrupts the C library in a second thread, with thread-locals here and in a library. */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

__thread char letter = 'a';
__thread long slot __attribute__((aligned(64))) = 11;
volatile int sink;

int *library_slot(void);

__attribute__((noinline)) void checkpoint(void) {
  sink++;
}

static void handler(int number) {
  checkpoint();
  sink += number;
}

static int compare(const void *left, const void *right) {
  int difference = *(const int *)left - *(const int *)right;
  raise(SIGUSR1);
  return difference;
}

static void *work(void *unused) {
  int numbers[2] = {2, 1};
  slot += letter++;
  *library_slot() += 20;
  qsort(numbers, 2, sizeof *numbers, compare);
  return unused;
}

int main(void) {
  pthread_t thread;
  signal(SIGUSR1, handler);
  pthread_create(&thread, NULL, work, NULL);
  pthread_join(thread, NULL);
  checkpoint();
  return 0;
}
