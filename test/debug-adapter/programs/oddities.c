/* Values and places that are easy to show wrongly. */
#include <float.h>
#include <sys/wait.h>
#include <unistd.h>

long double reals[] = {1.0L / 3, 1 + LDBL_EPSILON, 0.1L, LDBL_MAX, LDBL_TRUE_MIN, -1e-4000L};
long double copy;
int many[10005];
int level = 1;
struct point {
  short x, y;
  struct point *self;
} point = {3, -4, &point};

int look(int level, const char *word) {
  return level + *word;
}

int main(void) {
  /* 😀é */ look(-2, "word");
  if (fork() == 0) {
    level = 7;
    _exit(0);
  }
  wait(0);
  return 0;
}
