/* A handler that reads a pair of fields between their two updates. */
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>

struct account {
  long debit, credit;
  int history[300];
};

static volatile struct account account;
static volatile sig_atomic_t torn;
static jmp_buf escape;

static void on_signal(int signo) {
  long difference = account.debit - account.credit;
  torn = difference != 0 ? signo : 0;
}

__attribute__((noipa)) void work(volatile struct account *target, long amount) {
  target->debit += amount;
  target->credit += amount;
}

__attribute__((noipa)) static void give_up(void) { longjmp(escape, 1); }

int main(void) {
  signal(SIGUSR1, on_signal);
  for (int round = 0; round < 3; round++) {
    account.history[round * 100] = round + 1;
    work(&account, 10 * (round + 1));
  }
  if (setjmp(escape) == 0) {
    give_up();
  }
  printf("torn %d\n", torn);
  return torn;
}
