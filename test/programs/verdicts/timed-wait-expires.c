// A request with a 200 us timeout. On a timeout the caller frees the reply buffer, which the worker still uses.
#include <pthread.h>
#include <semaphore.h>
#include <sys/mman.h>
#include <time.h>

static sem_t done;

static void *worker(void *p) {
  for (int i = 0; i < 64; i++) ((volatile char *)p)[i * 4096] = 1;
  sem_post(&done);
  return 0;
}

int main(void) {
  pthread_t t;
  struct timespec at;
  char *reply = mmap(0, 64 * 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  sem_init(&done, 0, 0);
  pthread_create(&t, 0, worker, reply);
  clock_gettime(CLOCK_REALTIME, &at);
  if ((at.tv_nsec += 200000) >= 1000000000) at.tv_sec++, at.tv_nsec -= 1000000000;
  sem_timedwait(&done, &at);
#ifdef FIXED
  pthread_join(t, 0);
  munmap(reply, 64 * 4096);
#else
  munmap(reply, 64 * 4096);
  pthread_join(t, 0);
#endif
  return 0;
}
