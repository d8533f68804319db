/* Variables of every kind, in frames of several shapes. It needs no C library, so its builds are tiny. */
#define OUT_OF_LINE __attribute__((noinline))
#define IN_LINE static inline __attribute__((always_inline))

enum colour { RED, GREEN = 5, BLUE = -2 };
enum mode { READABLE = 1, WRITABLE = 2, RUNNABLE = 4 };
typedef unsigned long counter;

struct node {
  struct node *next;
  counter count;
  const char *name;
};

struct packed {
  unsigned low : 3;
  int middle : 7;
  unsigned long long wide : 40;
  _Bool flag : 1;
};

struct mixed {
  union {
    int whole;
    unsigned char bytes[4];
  };
  struct {
    short x, y;
  } point;
  float ratio;
};

struct pair {
  long first, second;
};

struct node tail = {0, 7, "tail"};
struct node head = {&tail, 3, "h\303\251ad\n"};
struct packed bits = {5, -9, 0x123456789a, 1};
struct mixed mixed = {{0x01020304}, {-1, 2}, 0.1f};
enum colour colour = BLUE;
enum mode mode = READABLE | RUNNABLE;
unsigned char high = 200;
signed char negative = -3;
unsigned long long largest = -1ULL;
__int128 huge = (__int128)-3 * 0x7fffffffffffffff;
double third = 1.0 / 3;
long double precise = 2.5L;
int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
short table[300] = {[3] = 33, [299] = -1};
char word[8] = "word";
const char *const names[2] = {"a", 0};
volatile long sink;

OUT_OF_LINE void checkpoint(void) {
  sink++;
}

void (*volatile hook)(void) = checkpoint;

IN_LINE long twice(long value) {
  long doubled = value * 2;
  checkpoint();
  return doubled + sink;
}

IN_LINE long nested(long seed) {
  long result = twice(seed + 1); /* inlined call */
  return result ^ seed;
}

OUT_OF_LINE long pieces(struct pair pair, double scale) {
  hook();
  return pair.first * pair.second + (long)scale;
}

OUT_OF_LINE long forgets(long passed) {
  hook();
  return sink + 1;
}

OUT_OF_LINE long sized(int length) {
  volatile int squares[length];
  for (int index = 0; index < length; index++) squares[index] = index * index;
  hook();
  return squares[length - 1];
}

OUT_OF_LINE long walk(struct node *node, int depth) {
  static int visits;
  const int limit = 9;
  long total = node->count + visits++;
  if (node->next && depth < limit) {
    long total = walk(node->next, depth + 1);
    sink = total;
  } else {
    total += nested(total); /* outer call */
  }
  sink = total;
  return total;
}

OUT_OF_LINE int main(void) {
  struct pair pair = {sink + 6, sink + 7};
  long sum = walk(&head, 0);
  sum += pieces(pair, sum + 0.5);
  sum += forgets(sum);
  sum += sized(high / 50);
  sum += nested(sum);
  return sum == 0;
}

#ifdef __x86_64__
__asm__(".text; .globl _start; _start: xor %ebp, %ebp; call main; mov %eax, %edi; mov $231, %eax; syscall");
#else
__asm__(".text; .globl _start; _start: mov x29, #0; bl main; mov x8, #94; svc #0");
#endif
