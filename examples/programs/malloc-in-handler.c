// The handler allocates while the interrupted allocation holds the C library's heap lock.
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

static void *volatile block;

static void allocate(void) {
  void *mine = block = malloc(4000);
  free(mine);
}

static void on_signal(int signo) {
  (void)signo;
  allocate();
}

static void *idle(void *unused) { return unused; }

__attribute__((noipa)) void work(void) {
#ifdef FIXED
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  allocate();
  pthread_sigmask(SIG_SETMASK, &before, NULL);
#else
  allocate();
#endif
}

int main(void) {
  pthread_t thread; // glibc locks its heap only once a second thread has existed
  pthread_create(&thread, NULL, idle, NULL);
  pthread_join(thread, NULL);
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
  allocate();
  work();
  return 0;
}
