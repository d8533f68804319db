#include "tally.h"

volatile int total, other, rounds = 11;

#ifdef TALLY
#include <stdio.h>
void tally(const char *name) { printf("%s %d %d\n", name, total, other); }
#endif
