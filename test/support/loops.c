/* Draws a wide choice of instructions from a compiler: each operation on each type, in loops that it can vectorise. */
#include <math.h>
#include <stdint.h>

#define LOOP(name, type, expression)                                              \
  void name##_##type(type *restrict out, const type *a, const type *b, int *n) { \
    for (int i = 0; i < 64; i++) out[i] = (expression);                          \
  }

#define NUMBER(type)                             \
  LOOP(mix, type, a[i] * b[i] + a[i] / b[63 - i]) \
  LOOP(least, type, a[i] < b[i] ? a[i] : b[i])   \
  LOOP(pairs, type, a[2 * i] - b[2 * i + 1])     \
  LOOP(widen, type, n[i] = a[i] + 0.5)

#define INTEGER(type)                                             \
  NUMBER(type)                                                    \
  LOOP(bits, type, (a[i] >> 3 ^ b[i] << *n) + (a[i] + b[i] + 1) / 2) \
  LOOP(count, type, __builtin_popcountll(a[i]) + __builtin_ctzll(b[i]) + __builtin_clzll(a[i])) \
  LOOP(atomic, type, __atomic_fetch_or(out, a[i], __ATOMIC_SEQ_CST))

#define FLOAT(type, suffix) \
  NUMBER(type)              \
  LOOP(math, type, sqrt##suffix(fabs##suffix(a[i])) + floor##suffix(b[i]) + fmod##suffix(a[i], exp##suffix(b[i])))

typedef long double extended;

INTEGER(int8_t)
INTEGER(uint8_t)
INTEGER(int16_t)
INTEGER(uint16_t)
INTEGER(int32_t)
INTEGER(uint32_t)
INTEGER(int64_t)
INTEGER(uint64_t)
NUMBER(__int128_t)
FLOAT(float, f)
FLOAT(double, )
FLOAT(extended, l)
