// Spin with a five-second deadline for a thread that is ready to run.
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

static atomic_int ready;

static void *worker(void *p) { ready = 1; return p; }

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  time_t end = time(0) + 5;
  while (!ready) if (time(0) > end) return 1;
  pthread_join(t, 0);
}
