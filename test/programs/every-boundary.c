// every-boundary PROGRAM ADDRESS: the way to do without Sigstep, on the real x86-64 kernel.
// For each boundary of the first call to the function at ADDRESS, it starts the program, steps to that boundary and sends
// SIGUSR1. It prints a line for each: the address, whether the program was waiting in a call there, and how it ended.
#define _GNU_SOURCE
#include <errno.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/time.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ASLEEP = -1, TICKS_ASLEEP = 3 };

static void fail(const char *what) {
  perror(what);
  exit(2);
}

static void tick(int signo) { (void)signo; }

static bool sleeps(pid_t child) {
  char path[64], state = 0;
  snprintf(path, sizeof path, "/proc/%d/stat", child);
  FILE *stat = fopen(path, "r");
  if (!stat || fscanf(stat, "%*d (%*[^)]) %c", &state) != 1) fail(path);
  fclose(stat);
  return state == 'S';
}

// The child's next status, or ASLEEP. None of these programs sleeps with anything on its way to wake it.
static int await(pid_t child) {
  int status;
  for (int ticks = 0; waitpid(child, &status, 0) < 0;) {
    if (errno != EINTR) fail("waitpid");
    ticks = sleeps(child) ? ticks + 1 : 0;
    if (ticks == TICKS_ASLEEP) return ASLEEP;
  }
  return status;
}

static struct user_regs_struct registers(pid_t child) {
  struct user_regs_struct all;
  if (ptrace(PTRACE_GETREGS, child, 0, &all)) fail("PTRACE_GETREGS");
  return all;
}

static pid_t start_at(char *program, unsigned long address) {
  pid_t child = fork();
  if (!child) {
    ptrace(PTRACE_TRACEME, 0, 0, 0);
    execve(program, (char *[]){program, NULL}, (char *[]){NULL});
    fail(program);
  }
  while (await(child) == ASLEEP) {}
  long code = ptrace(PTRACE_PEEKTEXT, child, address, 0);
  ptrace(PTRACE_POKETEXT, child, address, (code & ~0xffL) | 0xcc);
  ptrace(PTRACE_CONT, child, 0, 0);
  while (await(child) == ASLEEP) {}
  ptrace(PTRACE_POKETEXT, child, address, code);
  struct user_regs_struct all = registers(child);
  all.rip = address;
  ptrace(PTRACE_SETREGS, child, 0, &all);
  return child;
}

static void end(pid_t child) {
  kill(child, SIGKILL);
  while (await(child) == ASLEEP) {}
}

static const char *send_and_finish(pid_t child, bool waiting) {
  if (tgkill(child, child, SIGUSR1)) fail("tgkill");
  // A step that was waiting ends in a trap of the tracer's own, which is not the program's to see.
  int status = waiting ? await(child) : 0;
  ptrace(PTRACE_DETACH, child, 0, waiting && WSTOPSIG(status) != SIGTRAP ? WSTOPSIG(status) : 0);
  status = await(child);
  if (status == ASLEEP) {
    end(child);
    return "deadlock";
  }
  return WIFSIGNALED(status) ? "crash" : WEXITSTATUS(status) ? "exit" : "holds";
}

int main(int count, char **arguments) {
  if (count != 3) return 2;
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = tick}, NULL);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 5000}, {0, 5000}}, NULL);

  for (long boundary = 0;; boundary++) {
    pid_t child = start_at(arguments[1], strtoul(arguments[2], NULL, 0));
    struct user_regs_struct at = registers(child);
    unsigned long entry_stack = at.rsp;
    bool waiting = false;
    for (long step = 0; step < boundary && !waiting; step++) {
      ptrace(PTRACE_SINGLESTEP, child, 0, 0);
      waiting = await(child) == ASLEEP;
      if (!waiting) at = registers(child);
    }
    if (at.rsp > entry_stack) {
      end(child);
      return 0;
    }
    printf("%#llx %d %s\n", at.rip, waiting, send_and_finish(child, waiting));
    if (waiting) return 0;
  }
}
