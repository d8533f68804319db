/* C values of the kinds that conditions, edits and data breakpoints meet. */
#include <stddef.h>

enum state { IDLE, RUNNING, DONE };
typedef struct order {
  int id;
  double rate;
} order;

order a[3] = {{10, 0.5}, {20, 1.95}, {30, 1.5}};
struct {
  unsigned mode : 3;
  int level : 7;
  unsigned spare : 6;
} flags = {1, -2, 3};
unsigned char high = 100;
float gain = 1;

void bump(int *counter) {
  *counter += 1;
}

int tally(int start) {
  int sum = start;
  bump(&sum);
  return sum; /* tallied */
}

int other(int start) {
  int unrelated = start * 100;
  return unrelated;
}

int main(void) {
  int id = 99, total = 0;
  for (int i = 1; i <= 3; i++) {
    enum state state = i - 1;
    unsigned long left = 2 - i;
    int *p = i == 1 ? NULL : &i;
    double rate = a[i - 1].rate;
    total += a[i - 1].id;
    total += tally(i);
    total += other(i);
  }
  flags.mode = 6;
  flags.level = -60;
  flags.spare = 9;
  high = 200;
  gain = 0.1f;
  return total == id;
}
