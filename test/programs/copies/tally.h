// With -DTALLY, each mark prints its name and the state whenever it is executed. Otherwise a mark is nothing.
#ifdef TALLY
void tally(const char *name);
#define MARK(name) tally(#name),
#define ENTER(name) tally(#name);
#define STATEMENT(name) tally(#name);
#else
#define MARK(name)
#define ENTER(name)
#define STATEMENT(name)
#endif

extern volatile int total, other, rounds;

static inline void from_header(int n) { ENTER(from_header)
  MARK(header_line) total ^= n;
  other += 3;
}

void elsewhere(void);
