/* A workload is a freestanding program. It writes its 8-byte checksum to standard output, and exits. */
#include <stddef.h>
#include <stdint.h>

static uint64_t work(uint64_t rounds);

static void system_call(long arm64_number, long x86_number, long a, long b, long c) {
#ifdef __aarch64__
  register long x0 asm("x0") = a, x1 asm("x1") = b, x2 asm("x2") = c, x8 asm("x8") = arm64_number;
  asm volatile("svc #0" : "+r"(x0) : "r"(x1), "r"(x2), "r"(x8) : "memory");
#else
  asm volatile("syscall" : "+a"(x86_number) : "D"(a), "S"(b), "d"(c) : "rcx", "r11", "memory");
#endif
}

uint64_t checksum;
static volatile uint64_t rounds = ROUNDS;

/* An emulator without a kernel stops here and reads `checksum`. */
__attribute__((noipa)) void finish(void) {
  system_call(64, 1, 1, (long)&checksum, sizeof checksum);
  system_call(93, 60, 0, 0, 0);
}

#ifdef __x86_64__
__attribute__((force_align_arg_pointer))
#endif
void _start(void) {
  checksum = work(rounds);
  finish();
}

static inline uint64_t next_random(uint64_t *state) {
  *state ^= *state << 13;
  *state ^= *state >> 7;
  return *state ^= *state << 17;
}
