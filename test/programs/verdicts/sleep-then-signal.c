// A lost wake-up, sent by a thread that sleeps first.
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t got;
static pthread_t first;

static void on_signal(int s) { got = 1; }
static sem_t started;

static void *sender(void *p) { sem_post(&started); usleep(1); pthread_kill(first, SIGUSR1); return p; }

int main(void) {
  pthread_t t;
  sigset_t set, old;
  signal(SIGUSR1, on_signal);
  first = pthread_self();
  sem_init(&started, 0, 0);
#ifdef FIXED
  sigemptyset(&set); sigaddset(&set, SIGUSR1); sigprocmask(SIG_BLOCK, &set, &old);
#endif
  pthread_create(&t, 0, sender, 0);
  sem_wait(&started);
  if (!got) {
    for (int i = 0; i < 1000; i++) getppid();
#ifdef FIXED
    sigsuspend(&old);
#else
    pause();
#endif
  }
  pthread_join(t, 0);
}
