// pthread_create blocks every signal for a moment, before the handler exists.
#include <pthread.h>
#include <signal.h>

static void on_signal(int s) {}

static void *helper(void *p) { return p; }

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, helper, 0);
  pthread_join(t, 0);
  signal(SIGUSR1, on_signal);
}
