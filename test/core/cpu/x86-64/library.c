/* Leans on a C library's floating-point and string routines, and prints results that have one right answer. */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void numbers(const char *text) {
  volatile double x = strtod(text, NULL);
  volatile long double y = strtold(text, NULL);
  printf("%.17g %a %.21Lg %La %.9g\n", x, x, y, y, strtof(text, NULL));
  printf("%a %a %a %a %La %La\n", sqrt(x), floor(x), fmod(x, 0.3), fma(x, x, -1), remainderl(y, 7), rintl(y / 3));
  /* Fewer digits, since libraries choose among routines that differ in the last one. */
  printf("%.12g %.12g %.12g %.12g\n", sin(x), exp(x), log(x), pow(x, 0.7));
  printf("%.15Lg %.15Lg %.15Lg %.15Lg %.15Lg\n", sinl(y), expl(y), logl(y), powl(y, 0.7L), atan2l(y, 3));
}

static void environment(void) {
  const int modes[] = {FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO, FE_TONEAREST};
  for (int index = 0; index < 4; index++) {
    fenv_t saved;
    feholdexcept(&saved);
    fesetround(modes[index]);
    volatile double one = -1, third = one / 3;
    volatile long double huge = 1e4000L, product = huge * huge;
    int raised = fetestexcept(FE_ALL_EXCEPT);
    printf("%a %La %ld %x\n", third, product, lrint(third), raised);
    fesetenv(&saved);
  }
}

static void strings(void) {
  static char text[400], copy[400];
  for (int length = 1; length < 300; length += 13) {
    char *start = text + length % 17;
    for (int index = 0; index < length; index++) start[index] = 'a' + index * index % 23;
    start[length] = 0;
    strcpy(copy, start);
    memmove(copy + 3, copy, length + 1);
    copy[3 + length / 2] ^= 0x20;
    printf("%zu %zu %zu %td %d %d %d %d\n", strlen(start), strspn(start, "abejq"), strcspn(start, "sxyz"),
           strrchr(start, 'a') - start, memcmp(start, copy + 3, length) > 0, strncmp(start, copy + 3, length / 2) == 0,
           strcasecmp(start, copy + 3) == 0, strstr(start, "jeba") != NULL);
  }
}

int main(void) {
  const char *texts[] = {"0.1", "2.5", "123.456e-2", "6.02214076e23", "4.9e-324", "1.7976931348623157e308", "inf"};
  for (size_t index = 0; index < sizeof texts / sizeof *texts; index++) numbers(texts[index]);
  environment();
  strings();
}
