// The handler's failing call overwrites the errno that the interrupted code is about to read.
#include <errno.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static void on_signal(int signo) {
  (void)signo;
#ifdef FIXED
  int saved = errno;
  waitpid(-1, NULL, WNOHANG);
  errno = saved;
#else
  waitpid(-1, NULL, WNOHANG);
#endif
}

__attribute__((noipa)) int work(void) { return close(-1) == -1 && errno == EBADF; }

int main(void) {
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
  return !work();
}
