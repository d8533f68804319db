#include <stddef.h>
#include <stdint.h>

uint64_t result = 14695981039346656037u;
__thread long calls;
int table[64];
static float weights[64];
static unsigned char levels[64];

void mix(uint64_t value) {
  calls++;
  result = (result ^ value) * 1099511628211u;
}

long apply(long (*operation)(long, long), long a, long b) { return operation(a, b); }

/* Its loops are the kind that become vector code. Every sum is exact, so the order of additions does not matter. */
double numeric(int count) {
  int largest = 0;
  for (int i = 0; i < 64; i++) weights[i] = table[i] * 0.25f + 1.5f;
  for (int i = 0; i < 64; i++) levels[i] = table[i] >> 3;
  for (int i = 0; i < count; i++) largest = table[i] > largest ? table[i] : largest;
  double total = largest;
  for (int i = 0; i < count; i++) total += weights[i] > 300 ? weights[i] / 2 : -levels[i];
#ifdef __x86_64__
  volatile long double wide = total;
  total = (double)(8 - (wide * 3 - count) / 4);
#endif
  return __builtin_fabs(total);
}

void *memmove(void *to, const void *from, size_t count) {
  volatile char *target = to;
  const char *source = from;
  for (size_t i = 0; i < count; i++) {
    size_t at = target < source ? i : count - 1 - i;
    target[at] = source[at];
  }
  return to;
}
