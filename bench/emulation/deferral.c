/* FEX's way into and out of a region that defers signals, around a little work. 14 instructions on ARM64. */
#include "workload.h"

static uint64_t fault_page[512] __attribute__((aligned(4096)));
static struct {
  uint64_t refcount;
  uint64_t *fault_page;
  uint64_t total;
} thread = {0, fault_page, 0};

static uint64_t work(uint64_t rounds) {
  if (rounds == 0) return 0;
#ifdef __aarch64__
  asm volatile(
      "1: ldr x0, [%1]\n add x0, x0, #1\n str x0, [%1]\n"
      "   ldr x1, [%1, #16]\n add x1, x1, %0\n eor x1, x1, x1, lsr #7\n str x1, [%1, #16]\n"
      "   ldr x0, [%1]\n sub x0, x0, #1\n str x0, [%1]\n ldr x0, [%1, #8]\n str xzr, [x0]\n"
      "   subs %0, %0, #1\n b.ne 1b"
      : "+r"(rounds)
      : "r"(&thread)
      : "x0", "x1", "cc", "memory");
#else
  asm volatile(
      "1: incq (%1)\n"
      "   movq 16(%1), %%rdx\n addq %0, %%rdx\n movq %%rdx, %%rax\n shrq $7, %%rax\n xorq %%rax, %%rdx\n"
      "   movq %%rdx, 16(%1)\n"
      "   decq (%1)\n jnz 2f\n movq 8(%1), %%rax\n movq $0, (%%rax)\n"
      "2: decq %0\n jnz 1b"
      : "+r"(rounds)
      : "r"(&thread)
      : "rax", "rdx", "cc", "memory");
#endif
  return thread.total;
}
