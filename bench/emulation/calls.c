/* Recursion, calls through pointers, and a switch, none of them inlined. */
#include "workload.h"

#define CALLED __attribute__((noipa, optimize("no-optimize-sibling-calls"))) static

CALLED uint64_t fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
CALLED uint64_t ackermann(uint64_t m, uint64_t n) { return m == 0 ? n + 1 : ackermann(m - 1, n ? ackermann(m, n - 1) : 1); }
CALLED uint64_t twice(uint64_t value) { return 2 * value + 1; }
CALLED uint64_t fold(uint64_t value) { return value ^ value >> 9; }
CALLED uint64_t both(uint64_t value) { return twice(fold(value)) + 3; }

CALLED uint64_t operate(int operation, uint64_t value) {
  switch (operation) {
    case 0: return value + 17;
    case 1: return value * 5;
    case 2: return fold(value);
    case 3: return ~value;
    case 4: return value - (value >> 3);
    case 5: return both(value);
    default: return value ^ 0x55;
  }
}

static uint64_t (*volatile functions[])(uint64_t) = {twice, fold, both};

static uint64_t work(uint64_t rounds) {
  uint64_t sum = 0;
  while (rounds--) {
    sum += fibonacci(12 + rounds % 3) + ackermann(2, 9);
    for (int index = 0; index < 300; index++) sum = operate(index % 7, functions[index % 3](sum));
  }
  return sum;
}
