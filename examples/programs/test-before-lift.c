// A section's exit reads the pending flag before it lifts the guard: a signal between the two stays deferred.
#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t depth, pending, handled, payload;

static void on_signal(int signo) {
  if (depth) pending = signo;
  else handled++;
}

__attribute__((noipa)) void work(void) {
  depth++;
  payload++;
#ifdef FIXED
  depth--;
  int seen = pending;
#else
  int seen = pending;
  depth--;
#endif
  if (seen) {
    pending = 0;
    handled++;
  }
}

int main(void) {
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
  work();
  return handled != 1;
}
