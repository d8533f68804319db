// Actions, masks, queues and the alternate stack.
#include "common.h"

static void report(int signo, siginfo_t *info, void *context) {
  SAY("signal %d code %d own %d value %d mask %lx saved %lx\n", signo, info->si_code, info->si_pid == getpid(),
      info->si_code == SI_QUEUE ? info->si_value.sival_int : 0, current_mask(),
      *(uint64_t *)&((ucontext_t *)context)->uc_sigmask);
}

static void queue(int signo, int value) { sigqueue(getpid(), signo, (union sigval){.sival_int = value}); }

static void order_of_delivery(void) {
  int signals[] = {41, SIGUSR2, 40, SIGSEGV, SIGHUP, 41, SIGUSR2};
  for (int i = 0; i < 7; i++) handle(signals[i], report, 0), block(signals[i]), queue(signals[i], i);
  raise(41);
  kill(getpid(), 40);
  SAY("pending %lx\n", pending());
  sigprocmask(SIG_SETMASK, set_of(0), NULL);
}

static void raise_again(int signo, siginfo_t *info, void *context) {
  static int calls;
  int call = ++calls;
  SAY("enter %d mask %lx\n", call, current_mask());
  if (call % 2) raise(signo);
  SAY("leave %d\n", call);
}

static void flags(void) {
  handle(SIGUSR1, raise_again, 0);
  raise(SIGUSR1);
  handle(SIGUSR1, raise_again, SA_NODEFER);
  raise(SIGUSR1);
  struct sigaction action = {.sa_sigaction = report, .sa_flags = SA_SIGINFO | SA_RESETHAND | 0x400};
  sigfillset(&action.sa_mask);
  sigaction(SIGUSR2, &action, NULL);
  raise(SIGUSR2);
  sigaction(SIGUSR2, NULL, &action);
  SAY("default %d flags %x kill %d\n", action.sa_handler == SIG_DFL, action.sa_flags & ~0x4000000,
      sigismember(&action.sa_mask, SIGKILL));
  raise(SIGUSR2);
}

static void ignoring(void) {
  signal(SIGUSR1, SIG_IGN);
  block(SIGUSR1), block(SIGWINCH), block(SIGTSTP), block(SIGCONT);
  raise(SIGUSR1), raise(SIGWINCH);
  SHOW(pending());
  signal(SIGUSR1, SIG_IGN), signal(SIGWINCH, SIG_DFL);
  SHOW(pending());
  raise(SIGTSTP), raise(SIGCONT);
  SHOW(pending());
  kill(getpid(), SIGTSTP);
  SHOW(pending());
  raise(SIGUSR1);
  unblock(SIGUSR1);
  SHOW(pending());
}

static void default_actions(void) {
  for (int signo = 1; signo <= 64; signo += signo < 31 ? 1 : 11) {
    if (signo >= SIGSTOP && signo <= SIGTTOU) continue;
    pid_t child = fork();
    if (!child) _exit(kill(getpid(), signo));
    SAY("%d:%d ", signo, status_of(child));
  }
}

static void full_queue(void) {
  setrlimit(RLIMIT_SIGPENDING, &(struct rlimit){0, 0});
  handle(40, report, 0), handle(SIGUSR1, report, 0);
  block(40), block(SIGUSR1);
  SHOW(sigqueue(getpid(), 40, (union sigval){1}));
  SHOW(syscall(SYS_tgkill, getpid(), getpid(), 40));
  SHOW(kill(getpid(), 40));
  SHOW(kill(getpid(), 40));
  SHOW(sigqueue(getpid(), SIGUSR1, (union sigval){1}));
  unblock(40), unblock(SIGUSR1);
}

static char spare_stack[65536];

static void on_spare_stack(int signo, siginfo_t *info, void *context) {
  stack_t now;
  sigaltstack(NULL, &now);
  char *here = (char *)&now;
  SAY("inside %d flags %x saved flags %x\n", here > spare_stack && here < spare_stack + sizeof spare_stack,
      now.ss_flags, ((ucontext_t *)context)->uc_stack.ss_flags);
  SHOW(sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL));
}

static void alternate_stack(void) {
  stack_t now;
  SHOW(sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = 100}, NULL));
  SHOW(syscall(SYS_sigaltstack, &(stack_t){.ss_sp = spare_stack, .ss_size = 65536, .ss_flags = 4}, NULL));
  for (int round = 0; round < 3; round++) {
    sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = 65536, .ss_flags = round == 2 ? 1u << 31 : 0}, NULL);
    handle(SIGUSR1, on_spare_stack, round ? SA_ONSTACK : 0);
    raise(SIGUSR1);
    sigaltstack(NULL, &now);
    SAY("after: flags %x size %zu\n", now.ss_flags, now.ss_size);
  }
}

static void edit_mask(int signo, siginfo_t *info, void *context) {
  *(uint64_t *)&((ucontext_t *)context)->uc_sigmask = -1;
}

static void edited_context(void) {
  handle(SIGUSR1, edit_mask, 0);
  kill(getpid(), SIGUSR1);
  SAY("%lx\n", current_mask());
}

static void waiting(void) {
  siginfo_t info;
  handle(SIGUSR1, report, 0);
  block(SIGUSR1), block(SIGUSR2);
  raise(SIGUSR1);
  SHOW(sigsuspend(set_of(SIGHUP)));
  SHOW(current_mask());
  SHOW(sigtimedwait(set_of(SIGUSR2), &info, &(struct timespec){0, 0}));
  SHOW(sigtimedwait(set_of(SIGUSR2), &info, &(struct timespec){0, 1000}));
  SHOW(sigtimedwait(set_of(SIGUSR2), &info, &(struct timespec){0, -1}));
  queue(SIGUSR2, 7);
  SHOW(sigwaitinfo(set_of(SIGUSR2), &info));
  SHOW(info.si_value.sival_int);
}

static void bad_arguments(void) {
  long action[4] = {0};
  siginfo_t forged = {.si_code = SI_USER};
  SHOW(syscall(SYS_rt_sigaction, SIGKILL, action, NULL, 8));
  SHOW(syscall(SYS_rt_sigaction, SIGKILL, NULL, action, 8));
  SHOW(syscall(SYS_rt_sigaction, 0, NULL, action, 8));
  SHOW(syscall(SYS_rt_sigaction, 65, NULL, action, 8));
  SHOW(syscall(SYS_rt_sigaction, SIGHUP, action, NULL, 16));
  SHOW(syscall(SYS_rt_sigaction, SIGHUP, BAD_POINTER, NULL, 8));
  SHOW(syscall(SYS_rt_sigprocmask, 9, action, NULL, 8));
  SHOW(syscall(SYS_rt_sigprocmask, 9, NULL, action, 8));
  SHOW(syscall(SYS_rt_sigpending, action, 9));
  SHOW(syscall(SYS_rt_sigsuspend, NULL, 8));
  SHOW(kill(getpid(), 65));
  SHOW(kill(getpid(), 0));
  SHOW(kill(0x7ffffff0, 0));
  SHOW(kill(-0x7ffffff0, 0));
  SHOW(syscall(SYS_tgkill, 0, getpid(), 0));
  SHOW(syscall(SYS_tgkill, getppid(), getpid(), 0));
  SHOW(syscall(SYS_rt_sigqueueinfo, getppid(), 0, &forged));
  SHOW(syscall(SYS_rt_sigqueueinfo, getpid(), 0, &forged));
}

static void drop_saved_stack(int signo, siginfo_t *info, void *context) {
  stack_t *saved = &((ucontext_t *)context)->uc_stack;
  SAY("saved flags %x\n", saved->ss_flags);
  saved->ss_flags = SS_DISABLE;
}

static void flags_of_the_alternate_stack(void) {
  stack_t now;
  handle(SIGUSR1, drop_saved_stack, 0);
  unsigned choices[] = {SS_ONSTACK, SS_DISABLE | 1u << 31, SS_ONSTACK | 1u << 31};
  for (int i = 0; i < 3; i++) {
    syscall(SYS_sigaltstack, &(stack_t){.ss_sp = spare_stack, .ss_size = 65536, .ss_flags = choices[i]}, NULL);
    SHOW(sigaltstack(NULL, &now) + now.ss_flags);
    raise(SIGUSR1);
    SHOW(sigaltstack(NULL, &now) + now.ss_flags);
  }
}

static void forged_details(void) {
  int cases[][2] = {{SIGUSR1, -60}, {SIGUSR1, -7}, {SIGUSR1, -8}, {SIGUSR1, SI_SIGIO}, {SIGUSR1, SI_TIMER}, {SIGUSR1, 1},
                    {SIGUSR1, 7}, {SIGUSR1, 0x80}, {SIGIO, 6}, {SIGSYS, 1}, {SIGSYS, 3}, {SIGCHLD, 1}, {SIGCHLD, 7},
                    {SIGSEGV, 1}, {SIGSEGV, 99}, {SIGBUS, 4}, {SIGTRAP, 1}, {SIGILL, 11}, {SIGFPE, 16}};
  for (int i = 0; i < sizeof cases / sizeof *cases; i++) {
    int signo = cases[i][0], info[32] = {0, 1, cases[i][1], 0, 4, 5, 6, 7, 8, 9, 10, 11, 12}, record[32];
    block(signo);
    SAY("%d %d: %d,", signo, info[2], syscall(SYS_rt_sigqueueinfo, getpid(), 0, info) ? errno : 0);
    SAY(" %d,", syscall(SYS_rt_sigqueueinfo, getpid(), signo, info) ? errno : 0);
    info[12] = 0;
    syscall(SYS_rt_sigqueueinfo, getpid(), signo, info);
    read(signalfd(-1, set_of(signo), 0), record, sizeof record);
    for (int field = 0; field < 26; field++) SAY(" %d", record[field]);
    SAY("\n");
  }
}

int main(void) {
  PART(order_of_delivery);
  PART(flags);
  PART(ignoring);
  PART(default_actions);
  PART(full_queue);
  PART(alternate_stack);
  PART(edited_context);
  PART(waiting);
  PART(bad_arguments);
  PART(flags_of_the_alternate_stack);
  PART(forged_details);
}
