#include "tally.h"

#define NOINLINE __attribute__((noinline))

struct Base {
  int id = 1;
};

// A virtual base makes the complete and base forms of the constructor differ.
struct Part : virtual Base {
  NOINLINE Part() { ENTER(Part::Part)
    total += id;
  }
  NOINLINE virtual ~Part() { ENTER(Part::~Part)
    other += id;
  }
};

struct Whole : Part {};

struct Guard {
  Guard() { ENTER(Guard::Guard)
    total += 2;
  }
  ~Guard() { ENTER(Guard::~Guard)
    MARK(destructor_line) total -= 1;
  }
};

namespace ns {
template <typename T> inline void add(T n) { ENTER(ns::add)
  MARK(template_line) other += n * sizeof(T);
}
} // namespace ns

namespace {
void hidden(int n) { ENTER(hidden)
  Guard guard;
  ns::add(n);
}
} // namespace

void (*volatile adder)(long) = ns::add<long>;
Part *volatile kept;

int main() {
  { Part part; }
  { Whole whole; }
  kept = new Part;
  delete kept;
  hidden(rounds);
  hidden(3);
  adder(4);
  ns::add<char>(5);
  return 0;
}
