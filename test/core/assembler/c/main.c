/* With support.c, a program that needs no C library and makes a compiler use much of what it knows. */
#include <stdarg.h>
#include <stdint.h>

struct record { char name[12]; short rank; unsigned flags : 5, kind : 11; long total; };

extern uint64_t result;
extern __thread long calls;
extern int table[64];
void mix(uint64_t value);
long apply(long (*operation)(long, long), long a, long b);
double numeric(int count);
extern int optional(void) __attribute__((weak));

static __thread int depth = 3;
static const char *const words[] = {"zero", "one\t\"quoted\"", "two; # // \303\251"};
static volatile int seed = 7;
static long counter;

static long subtract(long a, long b) { return a - b; }
static long remainder_of(long a, long b) { return a % b + a / 7 + (unsigned long)a / b; }
static long fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

__attribute__((noinline)) static long choose(int which, long x) {
  switch (which) {
    case 0: return x + 1000000;
    case 1: return x * 37;
    case 2: return x >> 3;
    case 3: return ~x & 0xff00ff00ff00;
    case 4: return (signed char)x + (unsigned short)x;
    case 5: return __builtin_clzl(x) + __builtin_ctzl(x);
    case 6: return __builtin_bswap64(x);
    case 7: return (uint64_t)x << 13 | (uint64_t)x >> 51;
    case 8: return (unsigned __int128)x * 0x9e3779b97f4a7c15 >> 64;
    case 9: return x > 100 ? x : -x;
    case 10: return fibonacci(x & 7);
    case 11: mix(x); return 0;
    default: return -1;
  }
}

__attribute__((noinline)) static long sum(int count, ...) {
  va_list arguments;
  va_start(arguments, count);
  long total = 0;
  while (count--) total += va_arg(arguments, long);
  va_end(arguments);
  return total;
}

__attribute__((noinline)) static struct record promote(struct record record) {
  record.rank++;
  record.flags ^= 9;
  record.total += record.kind * record.name[2];
  return record;
}

static void sort(int count) {
  int copy[count];
  for (int i = 0; i < count; i++) {
    int j = i;
    for (; j > 0 && copy[j - 1] > table[i]; j--) copy[j] = copy[j - 1];
    copy[j] = table[i];
  }
  for (int i = 0; i < count; i++) mix(copy[i]);
}

int main(void) {
  for (int i = 0; i < 64; i++) table[i] = (i * seed * 2654435761u) >> 20;
  for (int i = 0; i < 13; i++) mix(choose(i, 123456789L * seed + i));
  for (int i = 0; i < 3; i++)
    for (const char *c = words[i]; *c; c++) mix((unsigned char)*c);
  mix(apply(subtract, seed, 100) + apply(remainder_of, -1000 * seed, 13));
  mix(sum(9, 1L, 2L, 3L, 4L, 5L, 6L, 7L, 8L, (long)seed));
  struct record record = promote((struct record){"sample", 2, 3, seed, 5});
  mix(record.total + record.flags + record.rank);
  sort(seed * 4);
  long expected = 5;
  __atomic_fetch_add(&counter, 5, __ATOMIC_SEQ_CST);
  mix(__atomic_compare_exchange_n(&counter, &expected, 9, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST));
  mix(__atomic_exchange_n(&counter, 1, __ATOMIC_ACQ_REL));
  depth += seed;
  mix(depth + calls + (optional ? optional() : 2));
  mix((int64_t)(numeric(seed * 8) * 1024));
  return 0;
}
