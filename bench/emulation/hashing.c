/* FNV-1a, a table-driven CRC-32, add-rotate-xor rounds, and a hash table with open addressing. */
#include "workload.h"

enum { BYTES = 2048, BUCKETS = 1 << 15 };
static uint8_t text[BYTES];
static uint32_t crc_table[256], lanes[16];
static uint64_t buckets[BUCKETS];

static uint64_t fnv(const uint8_t *bytes, size_t length) {
  uint64_t hash = 0xcbf29ce484222325;
  while (length--) hash = (hash ^ *bytes++) * 0x100000001b3;
  return hash;
}

static uint32_t crc(const uint8_t *bytes, size_t length) {
  uint32_t value = -1;
  while (length--) value = crc_table[(value ^ *bytes++) & 0xff] ^ (value >> 8);
  return ~value;
}

static uint32_t rotate(uint32_t value, int count) { return value << count | value >> (32 - count); }

static void stir(uint32_t seed) {
  for (int round = 0; round < 256; round++) {
    uint32_t *a = &lanes[round & 3], *b = &lanes[4 + (round >> 2 & 3)], *c = &lanes[8 + (round >> 1 & 7)];
    *a += *b + seed, *c = rotate(*c ^ *a, 16), *b = rotate(*b + *c, 12), *a = rotate(*a ^ *b, 7);
  }
}

static int insert(uint64_t key) {
  for (int probe = 0; probe < 8; probe++) {
    uint64_t *bucket = &buckets[(key + probe) % BUCKETS];
    if (*bucket == key) return 1;
    if (*bucket == 0) return *bucket = key, 0;
  }
  return buckets[key % BUCKETS] = key, 0;
}

static uint64_t work(uint64_t rounds) {
  uint64_t state = 1, sum = 0;
  for (uint32_t index = 0; index < 256; index++) {
    uint32_t value = index;
    for (int bit = 0; bit < 8; bit++) value = value >> 1 ^ (value & 1 ? 0xedb88320 : 0);
    crc_table[index] = value;
  }
  while (rounds--) {
    for (int index = 0; index < BYTES; index += 8) text[index + rounds % 8] = next_random(&state);
    sum += fnv(text, BYTES) + crc(text, BYTES);
    stir(sum);
    for (int index = 0; index < BYTES; index += 8) sum += insert(fnv(text + index, 8));
  }
  return sum + lanes[0];
}
