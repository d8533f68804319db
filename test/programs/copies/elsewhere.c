#include "tally.h"

static void (*volatile hook)(int) = from_header;

void elsewhere(void) {
  from_header(rounds);
  hook(2);
}
