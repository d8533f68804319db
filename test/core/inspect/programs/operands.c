/* Operands of every type, for generated expressions. */
enum state { IDLE, RUNNING, DONE = 70000 } state = RUNNING;
enum trend { FALLING = -1, RISING = 1 } trend = FALLING;
typedef unsigned short port;
typedef struct item {
  int id;
  char tag;
  double weight;
  struct item *next;
} item;

struct {
  unsigned low : 3;
  int middle : 7;
  unsigned whole : 32;
  unsigned long long wide : 40;
  _Bool flag : 1;
} bits = {5, -9, 0xfffffff0, 0x923456789a, 1};

char plain = '\310';
signed char tiny = -3;
unsigned char byte = 200;
short half = -30000;
port number = 65535;
int i = 2, least = -2147483647 - 1;
unsigned most = 4294967295u;
long far = -5000000000;
unsigned long left = -7ul;
long long vast = 9223372036854775807;
_Bool yes = 1;
float ratio = 0.1f;
double rate = 1.95;
long double third = 1.0L / 3;
int grid[2][3] = {{1, -2, 3}, {4, 5, -6}};
item a[4] = {{10, 'x', 0.5, a + 1}, {-20, '\n', -2.25, a + 2}, {30, -1, 1e3, a + 3}, {40, 0, 0, a}};
item *p = a + 1, *none;
void *raw = a + 2;
const char *word = "word";

void checkpoint(void) {}
