// The race is in a worker, and the scenario names no thread.
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

static __thread volatile int busy;

static void on_signal(int signo) {
#ifndef FIXED
  if (busy) abort();
#endif
}

static void *worker(void *unused) {
  busy = 1;
  busy = 0;
  return unused;
}

int main(void) {
  pthread_t thread;
  signal(SIGUSR1, on_signal);
  pthread_create(&thread, NULL, worker, NULL);
  return pthread_join(thread, NULL);
}
