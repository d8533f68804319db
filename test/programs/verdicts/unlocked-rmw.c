// Two threads do counter++ with no lock. gcc and clang emit one `add $1, counter(%rip)`, which is a load and a store.
#include <pthread.h>
#include <stdatomic.h>

int counter;
static atomic_int ready;

__attribute__((noinline)) void bump(void) {
#ifdef FIXED
  __atomic_fetch_add(&counter, 1, __ATOMIC_SEQ_CST);
#else
  counter++;
#endif
}

static void *run(void *p) {
  ready++;
  while (ready < 2) {}
  for (int i = 0; i < 20; i++) { bump(); __asm__ volatile("" ::: "memory"); }
  return p;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, run, 0);
  run(0);
  pthread_join(t, 0);
  return counter != 40;
}
