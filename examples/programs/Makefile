# Builds each program, broken and fixed. For ARM64: make CC=aarch64-linux-gnu-gcc MUSL_CC=aarch64-linux-musl-gcc
CC = gcc
MUSL_CC = musl-gcc
CFLAGS = -O2 -g -static -pthread

NAMES := $(basename $(wildcard *.c))

all: $(NAMES) $(NAMES:=-fixed)

%-fixed: %.c
	$(CC) $(CFLAGS) -DFIXED $< -o $@

%: %.c
	$(CC) $(CFLAGS) $< -o $@

# This program is correct as it stands. Its repair is another C library.
cancel-after-syscall-fixed: cancel-after-syscall.c
	$(MUSL_CC) $(CFLAGS) $< -o $@

clean:
	rm -f $(NAMES) $(NAMES:=-fixed)

.PHONY: all clean
