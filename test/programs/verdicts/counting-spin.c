// A spin that counts its laps while it waits for another thread.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int ready;
long laps;

static void *worker(void *p) { ready = 1; return p; }

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  while (!ready) laps++;
  pthread_join(t, 0);
}
