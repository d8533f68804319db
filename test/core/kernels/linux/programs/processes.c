// fork, exec, wait, process groups, SIGCHLD, stop and continue.
#include "common.h"
#include <spawn.h>

static pid_t sleeper(void) {
  pid_t child = fork();
  while (!child) pause();
  return child;
}

static void next_child_signal(void) {
  siginfo_t info;
  sigwaitinfo(set_of(SIGCHLD), &info);
  SAY("SIGCHLD code %d status %d\n", info.si_code, info.si_status);
}

static void stop_and_continue(void) {
  int status;
  siginfo_t info;
  block(SIGCHLD);
  pid_t child = sleeper();
  SHOW(waitpid(child, &status, WNOHANG));
  kill(child, SIGSTOP);
  next_child_signal();
  SHOW(waitpid(child, &status, WNOHANG));
  SHOW(waitid(P_PID, child, &info, WSTOPPED | WNOWAIT));
  SHOW(info.si_code * 100 + info.si_status);
  SHOW(waitpid(child, &status, WUNTRACED) == child ? status : -1);
  SHOW(waitpid(child, &status, WUNTRACED | WNOHANG));
  kill(child, SIGCONT);
  next_child_signal();
  SHOW(waitpid(child, &status, WCONTINUED) == child ? status : -1);
  kill(child, SIGSTOP);
  next_child_signal();
  kill(child, SIGTERM);
  SHOW(waitpid(child, &status, WNOHANG));
  kill(child, SIGKILL);
  next_child_signal();
  SHOW(kill(child, SIGTERM));
  SHOW(status_of(child));
  SHOW(kill(child, 0));
  SHOW(wait(NULL));
}

static void child_flags(void) {
  handle(SIGCHLD, do_nothing, SA_NOCLDSTOP | SA_NOCLDWAIT);
  block(SIGCHLD);
  pid_t child = sleeper();
  kill(child, SIGSTOP);
  waitpid(child, NULL, WUNTRACED);
  SHOW(pending());
  kill(child, SIGKILL);
  SHOW(wait(NULL));
  next_child_signal();
  signal(SIGCHLD, SIG_IGN);
  if (!fork()) _exit(3);
  SHOW(wait(NULL));
  SHOW(pending());
}

static void groups(void) {
  pid_t first = sleeper(), second = sleeper(), outsider = sleeper();
  SHOW(setpgid(second, first));
  SHOW(setpgid(first, 0));
  SHOW(setpgid(second, first));
  SHOW(getpgid(second) == first);
  SHOW(setpgid(getppid(), 0));
  SHOW(killpg(first, SIGUSR1));
  SHOW((waitpid(-first, NULL, 0) > 0) + (waitpid(-first, NULL, 0) > 0));
  SHOW(waitpid(-first, NULL, 0));
  kill(outsider, SIGTERM);
  SHOW(waitpid(0, NULL, 0) == outsider);
  SHOW(setsid() == getpid());
  SHOW(setsid());
  SHOW(setpgid(0, 0));
  SHOW(raise(SIGTSTP)); // an orphaned group does not stop
}

static void say_signal(int signo, siginfo_t *info, void *context) { SAY("got %d\n", signo); }

static void stranded_job(void) {
  int done[2];
  pipe(done);
  setsid();
  if (!fork()) {
    pid_t job = fork();
    if (!job) {
      setpgid(0, 0);
      handle(SIGHUP, say_signal, 0);
      raise(SIGSTOP);
      _exit(0);
    }
    _exit(waitpid(job, NULL, WUNTRACED));
  }
  close(done[1]);
  SHOW(read(done[0], done, 1));
}

static void inheritance(void) {
  struct itimerval timer;
  block(SIGUSR1);
  raise(SIGUSR1);
  alarm(100);
  pid_t child = fork();
  if (child) return (void)status_of(child);
  getitimer(ITIMER_REAL, &timer);
  SAY("mask %lx pending %lx alarm %ld\n", current_mask(), pending(), timer.it_value.tv_sec);
}

static void *exec_self(void *unused) {
  raise(SIGUSR1);
  execle("/proc/self/exe", "name", "after exec", NULL, (char *[]){"WORD=kept", NULL});
  return NULL;
}

static void exec_from_thread(void) {
  pthread_t thread;
  handle(SIGUSR1, do_nothing, 0);
  signal(SIGUSR2, SIG_IGN);
  block(SIGUSR1);
  alarm(100);
  dup3(1, 20, O_CLOEXEC), dup2(1, 21);
  SHOW(execl("/no/such/program", "name", NULL));
  pthread_create(&thread, NULL, exec_self, NULL);
  pause();
}

static int after_exec(char **argv) {
  SAY("%s, %s, %s\n", argv[0], argv[1], getenv("WORD"));
  SAY("mask %lx pending %lx leader %d\n", current_mask(), pending(), getpid() == syscall(SYS_gettid));
  SHOW(signal(SIGUSR1, SIG_DFL) == SIG_DFL && signal(SIGUSR2, SIG_DFL) == SIG_IGN);
  SHOW(alarm(0) > 50);
  SHOW(fcntl(20, F_GETFD));
  SHOW(fcntl(21, F_GETFD));
  return 7;
}

static void shared_memory_children(void) {
  static volatile int written;
  char *argv[] = {"spawned", "after exec", NULL}, *envp[] = {"WORD=given", NULL};
  pid_t child = vfork();
  if (!child) _exit(written = 5);
  SHOW(written);
  SHOW(status_of(child));
  SHOW(posix_spawn(&child, "/no/such/program", NULL, NULL, argv, envp));
  if (!posix_spawn(&child, "/proc/self/exe", NULL, NULL, argv, envp)) SHOW(status_of(child));
}

static void parent_death(void) {
  int done[2];
  pipe(done);
  block(SIGUSR1), block(SIGUSR2);
  if (!fork()) {
    if (fork()) _exit(sigwaitinfo(set_of(SIGUSR2), NULL));
    prctl(PR_SET_PDEATHSIG, SIGUSR1);
    kill(getppid(), SIGUSR2);
    SHOW(sigwaitinfo(set_of(SIGUSR1), NULL));
    _exit(0);
  }
  close(done[1]);
  SHOW(read(done[0], done, 1));
}

int main(int argc, char **argv) {
  if (argc > 1) return after_exec(argv);
  PART(stop_and_continue);
  PART(child_flags);
  PART(groups);
  PART(stranded_job);
  PART(inheritance);
  PART(exec_from_thread);
  PART(shared_memory_children);
  PART(parent_death);
}
