/* Greatest common divisors, Collatz chains, modular powers and a small matrix product. */
#include "workload.h"

enum { SIDE = 12 };
static uint32_t left[SIDE][SIDE], right[SIDE][SIDE];

static uint64_t common_divisor(uint64_t a, uint64_t b) {
  while (b) {
    uint64_t rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

static uint64_t collatz_length(uint64_t n) {
  uint64_t length = 0;
  for (; n > 1; length++) n = n & 1 ? 3 * n + 1 : n / 2;
  return length;
}

static uint64_t power(uint64_t base, uint64_t exponent) {
  uint64_t result = 1;
  for (; exponent; exponent >>= 1, base = base * base % 1000000007)
    if (exponent & 1) result = result * base % 1000000007;
  return result;
}

static uint64_t work(uint64_t rounds) {
  uint64_t state = 1, sum = 0;
  while (rounds--) {
    uint64_t value = next_random(&state);
    sum += common_divisor(value >> 40, value & 0xffffff) + collatz_length(value >> 44) + power(value >> 36, value);
    left[value % SIDE][rounds % SIDE] = value;
    right[rounds % SIDE][sum % SIDE] = sum;
    for (int column = 0; column < SIDE; column++)
      for (int k = 0; k < SIDE; k++) sum += left[rounds % SIDE][k] * right[k][column];
  }
  return sum;
}
