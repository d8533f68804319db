// The flag is tested, then the thread sleeps: a signal between the two is never noticed.
#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t quit;

static void on_signal(int signo) { quit = signo; }

__attribute__((noipa)) void work(void) {
#ifdef FIXED
  sigset_t usr1, before;
  sigemptyset(&usr1);
  sigaddset(&usr1, SIGUSR1);
  sigprocmask(SIG_BLOCK, &usr1, &before);
  while (!quit) sigsuspend(&before);
  sigprocmask(SIG_SETMASK, &before, NULL);
#else
  while (!quit) pause();
#endif
}

int main(void) {
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
  work();
  return 0;
}
