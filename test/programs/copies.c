// GCC specialises both functions for their constant argument, and keeps the original only of the exported one.
volatile int total;

__attribute__((noinline)) static void hidden(int amount) { total += amount; }
__attribute__((noinline)) void exported(int rounds) { for (int i = 0; i < rounds; i++) total += 100 / rounds; }

int main(void) {
  hidden(3);
  for (int i = 0; i < 100; i++) exported(2);
  return 0;
}
