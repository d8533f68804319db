// Threads, futexes, cancellation, and which thread takes a signal.
#include "common.h"
#include <sched.h>
#include <semaphore.h>

enum { WAIT = 0, WAKE = 1, CMP_REQUEUE = 4, WAKE_OP = 5, WAIT_BITSET = 9, WAKE_BITSET = 10 };

static __thread const char *name = "main";
static sem_t ready, handled;

static pthread_t start(void *body(void *), void *argument) {
  pthread_t thread;
  pthread_create(&thread, NULL, body, argument);
  return thread;
}

static long join(pthread_t thread) {
  void *result;
  pthread_join(thread, &result);
  return (long)result;
}

static void say_who(int signo, siginfo_t *info, void *context) {
  SAY("%s takes %d\n", name, signo);
  sem_post(&handled);
}

static void say_cleanup(void *unused) { SAY("cleanup\n"); }

static void *listen_for(void *signo) {
  name = "listener";
  pthread_cleanup_push(say_cleanup, NULL);
  unblock((long)signo);
  sem_post(&ready);
  for (;;) pause();
  pthread_cleanup_pop(0);
}

static void routing(void) {
  handle(SIGUSR1, say_who, 0), handle(SIGUSR2, say_who, 0);
  block(SIGUSR1);
  pthread_t listener = start(listen_for, (void *)SIGUSR1);
  sem_wait(&ready);
  kill(getpid(), SIGUSR1), sem_wait(&handled);
  kill(getpid(), SIGUSR2), sem_wait(&handled);
  pthread_kill(listener, SIGUSR2), sem_wait(&handled);
  raise(SIGUSR1);
  SHOW(pending());
  pthread_cancel(listener);
  SHOW(join(listener) == (long)PTHREAD_CANCELED);
}

static void *wait_for_signal(void *signo) { return (void *)(long)sigwaitinfo(set_of((long)signo), NULL); }

static void signal_thread(void) {
  block(SIGTERM);
  pthread_t waiter = start(wait_for_signal, (void *)SIGTERM);
  usleep(1000);
  kill(getpid(), SIGTERM);
  SHOW(join(waiter));
}

static void *kill_process(void *unused) {
  kill(getpid(), SIGTERM);
  _exit(1);
}

static void fatal_signal_stops_the_sender(void) { join(start(kill_process, NULL)); }

static void *outlive(void *main_thread) {
  name = "survivor";
  pthread_join(*(pthread_t *)main_thread, NULL);
  kill(getpid(), SIGUSR1);
  exit(4);
}

static void main_thread_ends_first(void) {
  static pthread_t self;
  self = pthread_self();
  handle(SIGUSR1, say_who, 0);
  start(outlive, &self);
  pthread_exit(NULL);
}

static int first, second;
static void *wait_on_first(void *bits) { return (void *)syscall(SYS_futex, &first, WAIT_BITSET, 0, NULL, NULL, bits); }

static void futexes(void) {
  pthread_t threads[] = {start(wait_on_first, (void *)1), start(wait_on_first, (void *)2), start(wait_on_first, (void *)2)};
  for (int moved = 0; moved < 3; sched_yield()) moved += syscall(SYS_futex, &first, CMP_REQUEUE, 0, 3, &second, 0);
  SHOW(syscall(SYS_futex, &first, WAKE, 9));
  SHOW(syscall(SYS_futex, &first, CMP_REQUEUE, 0, 3, &second, 1));
  SHOW(syscall(SYS_futex, &second, WAKE_BITSET, 9, NULL, NULL, 1));
  SHOW(syscall(SYS_futex, &second, WAKE, 0));
  SHOW(syscall(SYS_futex, &first, WAKE_OP, 1, 1, &second, 1 << 28 | 5 << 12)); // add 5; wake if it was 0
  SHOW(second + join(threads[0]) + join(threads[1]) + join(threads[2]));
  SHOW(syscall(SYS_futex, &second, WAIT, 0, NULL));
  SHOW(syscall(SYS_futex, &second, WAIT, 5, &(struct timespec){0, 1000}));
  SHOW(syscall(SYS_futex, &second, WAIT_BITSET, 5, &(struct timespec){1, 0}, NULL, -1));
  SHOW(syscall(SYS_futex, &second, WAIT_BITSET, 5, NULL, NULL, 0));
  SHOW(syscall(SYS_futex, (char *)&second + 1, WAKE, 1));
  SHOW(syscall(SYS_futex, BAD_POINTER, WAIT, 0, NULL));
  SHOW(syscall(SYS_futex, &second, 99, 0, NULL));
}

static void locks_between_processes(void) {
  struct { pthread_mutex_t lock; sem_t held; } *shared = mmap(NULL, PAGE, 3, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  pthread_mutexattr_t robust;
  pthread_mutexattr_init(&robust);
  pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
  pthread_mutexattr_setpshared(&robust, PTHREAD_PROCESS_SHARED);
  pthread_mutex_init(&shared->lock, &robust);
  sem_init(&shared->held, 1, 0);
  if (!fork()) {
    pthread_mutex_lock(&shared->lock);
    sem_post(&shared->held);
    usleep(1000);
    raise(SIGKILL);
  }
  SHOW(sem_wait(&shared->held));
  SHOW(pthread_mutex_lock(&shared->lock));
}

static void stopped_waiter(void) {
  int *word = mmap(NULL, PAGE, 3, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  pid_t child = fork();
  if (!child) _exit(syscall(SYS_futex, word, WAIT, 0, NULL) ? errno : 0);
  while (!syscall(SYS_futex, word, CMP_REQUEUE, 0, 1, word, 0)) sched_yield();
  kill(child, SIGSTOP);
  waitpid(child, NULL, WUNTRACED);
  *word = 1;
  SHOW(syscall(SYS_futex, word, WAKE, 1));
  kill(child, SIGCONT);
  SHOW(status_of(child));
}

static void *first_allowed(void *unused) { return (void *)(long)sched_getcpu(); }

static void affinity(void) {
  cpu_set_t set = {0};
  SHOW(sched_setaffinity(0, sizeof set, &set));
  int current = sched_getcpu();
  CPU_SET(current, &set);
  SHOW(sched_setaffinity(0, sizeof set, &set));
  SHOW(sched_getaffinity(0, sizeof set, &set) + CPU_COUNT(&set));
  SHOW(join(start(first_allowed, NULL)) == current);
}

static int channel[2];
static pid_t reader_id;

static void *read_byte(void *byte) {
  reader_id = syscall(SYS_gettid);
  sem_post(&ready);
  return (void *)read(channel[0], byte, 1);
}

static void close_under_a_reader(void) {
  char byte;
  pipe(channel);
  pthread_t reader = start(read_byte, &byte);
  sem_wait(&ready);
  await_sleep(reader_id);
  close(channel[0]);
  SHOW(write(channel[1], "x", 1));
  SHOW(join(reader));
  SHOW(write(channel[1], "x", 1));
}

int main(void) {
  sem_init(&ready, 0, 0), sem_init(&handled, 0, 0);
  PART(routing);
  PART(signal_thread);
  PART(fatal_signal_stops_the_sender);
#ifdef __GLIBC__ // with musl 1.2.3 it hangs after a fork
  PART(main_thread_ends_first);
#endif
  PART(futexes);
  PART(locks_between_processes);
  PART(stopped_waiter);
  PART(affinity);
  PART(close_under_a_reader);
  main_thread_ends_first();
}
