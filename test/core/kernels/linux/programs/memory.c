// The memory calls, and the faults that follow from them.
#include "common.h"

static sigjmp_buf escape;
static char *base;

static void on_fault(int signo, siginfo_t *info, void *context) {
  SAY("signal %d code %d offset %ld\n", signo, info->si_code, (char *)info->si_addr - base);
  siglongjmp(escape, 1);
}

#define TRY(statement) if (!sigsetjmp(escape, 1)) { statement; SAY("no fault\n"); }

static char *map(void *at, size_t length, int flags) {
  return mmap(at, length, PROT_READ | PROT_WRITE, MAP_ANONYMOUS | flags, -1, 0);
}

static void protection(void) {
  handle(SIGSEGV, on_fault, 0);
  volatile char *pages = base = map(NULL, 4 * PAGE, MAP_PRIVATE);
  SHOW(mprotect(base + PAGE, 1, PROT_READ));
  TRY(pages[PAGE + 3]);
  TRY(pages[PAGE + 3] = 1);
  TRY(((void (*)(void))base)());
  SHOW(munmap(base + 2 * PAGE, 1));
  TRY(pages[2 * PAGE + 5]);
  SHOW(mprotect(base, 4 * PAGE, PROT_NONE));
  TRY(pages[7]);
  TRY(pages[3 * PAGE]);
  SHOW(msync(base, 4 * PAGE, MS_ASYNC));
}

static void bad_arguments(void) {
  base = map(NULL, PAGE, MAP_PRIVATE);
  SHOW(map(NULL, 0, MAP_PRIVATE));
  SHOW(map(NULL, PAGE, 0));
  SHOW(map(NULL, 1ul << 60, MAP_PRIVATE));
  SHOW(map(base + 1, PAGE, MAP_PRIVATE | MAP_FIXED));
  SHOW(map(base, PAGE, MAP_PRIVATE | MAP_FIXED_NOREPLACE));
  SHOW(map(base, PAGE, MAP_PRIVATE) == base);
  SHOW(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, 99, 0));
  SHOW(mmap(NULL, PAGE, PROT_WRITE, MAP_SHARED, open("/proc/self/exe", O_RDONLY), 0));
  SHOW(munmap(base + 1, PAGE));
  SHOW(munmap(base, 0));
  SHOW(syscall(SYS_mprotect, base + 1, PAGE, 0));
  SHOW(mprotect(base, PAGE, 0x4000));
  SHOW(msync(base, PAGE, MS_SYNC | MS_ASYNC));
  SHOW(mlockall(0));
}

static void contents(void) {
  char *private = map(NULL, 3 * PAGE, MAP_PRIVATE), *shared = map(NULL, PAGE, MAP_SHARED);
  if (!fork()) _exit(*private = *shared = 5);
  wait(NULL);
  SHOW(*private * 10 + *shared);
  *private = private[PAGE] = 6;
  madvise(private, PAGE, MADV_DONTNEED), madvise(shared, PAGE, MADV_DONTNEED);
  SHOW(*private * 100 + private[PAGE] * 10 + *shared);
  SHOW(mremap(private, 2 * PAGE, 9 * PAGE, 0));
  char *moved = mremap(private, 2 * PAGE, 9 * PAGE, MREMAP_MAYMOVE);
  SHOW(moved[PAGE] + moved[8 * PAGE]);
  SHOW(mremap(moved, 9 * PAGE, PAGE, 0) == moved);
  SHOW(mremap(moved, PAGE, 2 * PAGE, 0) == moved);
  SHOW(moved[PAGE]);
  SAY("%.3s\n", 1 + (char *)mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, open("/proc/self/exe", O_RDONLY), 0));
  char *end = (char *)syscall(SYS_brk, 0);
  SHOW((char *)syscall(SYS_brk, end + 10000) - end);
  SHOW(end[9999]);
  SHOW((char *)syscall(SYS_brk, 1) - end);
}

static int recurse(volatile char *outer) {
  volatile char frame[3000];
  frame[0] = *outer;
  return recurse(frame) + frame[1];
}

static void leave(int signo, siginfo_t *info, void *context) { _exit(signo); }

static void overflow(void) {
  handle(SIGSEGV, leave, SA_ONSTACK);
  volatile char *guard = map(NULL, 16 * PAGE, MAP_PRIVATE);
  guard[0] = recurse(guard);
}

static void overflow_with_alternate_stack(void) {
  sigaltstack(&(stack_t){.ss_sp = malloc(65536), .ss_size = 65536}, NULL);
  overflow();
}

static void blocked_fault(void) {
  handle(SIGSEGV, leave, 0);
  block(SIGSEGV);
  *(volatile char *)BAD_POINTER = 0;
}

static void ignored_fault(void) {
  signal(SIGSEGV, SIG_IGN);
  *(volatile char *)BAD_POINTER = 0;
}

static void unwritable_frame(void) {
  sigaltstack(&(stack_t){.ss_sp = BAD_POINTER, .ss_size = 32768}, NULL);
  handle(SIGUSR1, leave, SA_ONSTACK);
  handle(SIGSEGV, leave, 0);
  raise(SIGUSR1);
}

int main(void) {
  PART(protection);
  PART(bad_arguments);
  PART(contents);
  PART(overflow);
  PART(overflow_with_alternate_stack);
  PART(blocked_fault);
  PART(ignored_fault);
  PART(unwritable_frame);
}
