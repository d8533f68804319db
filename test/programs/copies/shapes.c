// Each function invites the optimiser to copy it in another way.
#include <stdio.h>
#include <stdlib.h>
#include "tally.h"

#define NOINLINE __attribute__((noinline))

void partly_inlined(int n) { ENTER(partly_inlined)
  MARK(first_line) total += n;
  MARK(second_line) other += n;
}

static inline __attribute__((always_inline)) void only_inlined(int n) { ENTER(only_inlined)
  if (n & 1)
    MARK(conditional_line) total += 7;
  other++;
}

static NOINLINE void cloned(int step, int times) { ENTER(cloned)
  for (int i = 0; i < times; i++)
    MARK(cloned_line) total += 100 / step;
}

struct pair { int a, b; };
static NOINLINE void by_fields(const struct pair *p) { ENTER(by_fields)
  total += p->a;
}

void split(int n) { ENTER(split)
  if (__builtin_expect(n < 10, 1)) return;
  MARK(split_line) other = n;
  for (int i = 0; i < 3; i++) fprintf(stderr, "%.0d", i * total * 0);
  fflush(stderr), fflush(stdin), clearerr(stdin), clearerr(stderr);
  fflush(stderr), fflush(stdin), clearerr(stdin), clearerr(stderr);
}

static NOINLINE __attribute__((cold)) void complain(void) { other = -other; }
NOINLINE void with_cold(int n) { ENTER(with_cold)
  if (n == 3) {
    MARK(cold_line) complain();
    total--;
  }
  if (n < 0) abort();
  MARK(after_cold) total++;
}

static inline void in_loop(void) { ENTER(in_loop)
  total += 2;
}

static inline void starts_with_loop(void) { ENTER(starts_with_loop)
  do
    other++;
  while (other & 7);
}

NOINLINE void unrolled(int n) {
  for (int i = 0; i < 4; i++) {
    MARK(unrolled_line) total += i;
    other = i;
  }
  for (int i = 0; i < n; i++) {
    MARK(call_line) in_loop();
    other = i;
  }
}

NOINLINE void unrolled_alone(void) {
  for (int i = 0; i < 4; i++)
    MARK(lone_line) total++;
}

NOINLINE void unswitched(int n, int flag) {
  for (int i = 0; i < n; i++) {
    MARK(unswitched_line) total += i;
    if (flag) other++;
  }
}

NOINLINE void dispatch(int n) {
  switch (n) {
  case 0: total += 1; break;
  case 1: other *= 3; break;
  case 2:
    MARK(case_line) total *= 5;
    break;
  case 3: only_inlined(other); break;
  case 4: other -= total; break;
  case 5: total = other >> 1; break;
  }
}

#define TWO_STEPS() do { total += 3; if (other & 1) total++; other += 2; } while (0)
NOINLINE void with_macro(int n) {
  for (int i = 0; i < n; i++) {
    STATEMENT(macro) TWO_STEPS();
  }
}

static inline void one_line(void) { ENTER(one_line) total -= 9; other -= 1; }

static inline void same_a(int n) { ENTER(same_a)
  total = total * 3 + n;
  other = other * 5 + n;
}
static inline void same_b(int n) { ENTER(same_b)
  total = total * 3 + n;
  other = other * 5 + n;
}

static int recursive(int n) { ENTER(recursive)
  if (n <= 0) return total;
  int below = recursive(n - 1);
  other = below;
  return below + 1;
}

void (*volatile hooks[])(int) = {partly_inlined, split};

int main(void) {
  int n = rounds;
  partly_inlined(1);
  hooks[0](2);
  partly_inlined(n);
  only_inlined(n);
  only_inlined(rounds + 1);
  for (int i = 0; i < n; i++) cloned(2, 3);
  cloned(n, n);
  struct pair pair = {n, 2};
  by_fields(&pair);
  split(rounds);
  split(rounds - 5);
  split(20);
  hooks[1](1);
  hooks[1](12);
  for (int i = 0; i < n; i++) with_cold(i), dispatch(i % 7);
  starts_with_loop();
  unrolled(n);
  unrolled_alone();
  unswitched(n, 0);
  unswitched(n, rounds);
  with_macro(n);
  one_line();
  one_line();
  same_a(n);
  same_b(n);
  same_a(1);
  same_b(2);
  total = recursive(n);
  from_header(5);
  elsewhere();
  return 0;
}
