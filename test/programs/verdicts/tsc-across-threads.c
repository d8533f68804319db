// A time stamp taken after a join is later than one that the joined thread took.
#include <pthread.h>
#include <stdint.h>

static uint64_t ticks(void) {
  uint64_t t;
#ifdef __x86_64__
  __builtin_ia32_lfence(); t = __builtin_ia32_rdtsc();
#else
  __asm__ volatile("isb; mrs %0, cntvct_el0" : "=r"(t));
#endif
  return t;
}
static uint64_t began, ended;

static void *worker(void *p) { began = ticks(); ended = ticks(); return p; }

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_join(t, 0);
  return ticks() < ended;
}
