// What a C++ program does on its way to a race: threads, exceptions, atomics, siglongjmp, streams and clocks.
#include <atomic>
#include <csetjmp>
#include <csignal>
#include <iostream>
#include <stdexcept>
#include <thread>

#define CALLED __attribute__((noinline))

namespace ns {
volatile int depth;
template <typename T, int N> struct Ring {
  CALLED static void turn() { depth = depth + N; depth = depth - N; }
};
struct Queue {
  volatile int length = 0;
  CALLED void push(int) { length = length + 1; }
  CALLED void push(double) { length = length + 2; }
  CALLED void read() { length = 0; }
};
}

std::atomic<int> seen;
static sigjmp_buf resume;

CALLED void work() {
  ns::Queue queue;
  queue.push(1);
  queue.push(1.0);
  queue.read();
  ns::Ring<ns::Queue *, 4>::turn();
}

int main() {
  std::signal(SIGUSR1, [](int) { seen += ns::depth; });
  std::signal(SIGUSR2, [](int) { siglongjmp(resume, 1); });
  if (!sigsetjmp(resume, 1)) std::raise(SIGUSR2);
  try {
    throw std::runtime_error("thrown");
  } catch (const std::exception &error) {
    std::cout << error.what() << ' ' << 1.5 << std::endl;
  }
  std::thread([] { std::this_thread::sleep_for(std::chrono::milliseconds(1)); }).join();
  work();
}
