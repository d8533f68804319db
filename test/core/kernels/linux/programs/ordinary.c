// Starts, makes threads, allocates and prints. It is both C and C++.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
#ifdef __cplusplus
#include <iostream>
#include <thread>
#endif

// More than glibc has arenas for before it counts the processors.
enum { THREADS = 12, BLOCKS = 8 };
static pthread_barrier_t all_started;

static void *allocate(void *unused) {
  void *blocks[BLOCKS];
  for (int i = 0; i < BLOCKS; i++) blocks[i] = malloc(100000);
  pthread_barrier_wait(&all_started);
  for (int i = 0; i < BLOCKS; i++) free(blocks[i]);
  free(realloc(malloc(1 << 20), 1 << 22));
  pthread_exit(unused);
}

int main(void) {
  pthread_t threads[THREADS];
  pthread_barrier_init(&all_started, NULL, THREADS);
  for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, allocate, NULL);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
#ifdef __cplusplus
  try {
    throw std::thread::hardware_concurrency();
  } catch (unsigned count) {
    std::thread([=] { std::cerr << count << std::endl; }).join();
  }
#endif
  time_t start = 0;
  printf("%ld processors in %d\n", sysconf(_SC_NPROCESSORS_ONLN), 1900 + localtime(&start)->tm_year);
  return getchar() != EOF;
}
