/* Quicksort, heapsort and insertion sort of random numbers. */
#include "workload.h"

enum { COUNT = 4000, SHORT = 12 };
static int32_t numbers[COUNT];

static void swap(int32_t *a, int32_t *b) {
  int32_t old = *a;
  *a = *b;
  *b = old;
}

static void insertion_sort(int32_t *items, long count) {
  for (long done = 1; done < count; done++)
    for (long at = done; at > 0 && items[at - 1] > items[at]; at--) swap(&items[at - 1], &items[at]);
}

static void quicksort(int32_t *items, long count) {
  if (count <= SHORT) return insertion_sort(items, count);
  int32_t pivot = items[count / 2];
  long low = 0, high = count - 1;
  while (low <= high) {
    while (items[low] < pivot) low++;
    while (items[high] > pivot) high--;
    if (low <= high) swap(&items[low++], &items[high--]);
  }
  quicksort(items, high + 1);
  quicksort(items + low, count - low);
}

static void sift(int32_t *items, long root, long count) {
  for (long child; (child = 2 * root + 1) < count; root = child) {
    if (child + 1 < count && items[child] < items[child + 1]) child++;
    if (items[root] >= items[child]) return;
    swap(&items[root], &items[child]);
  }
}

static void heapsort(int32_t *items, long count) {
  for (long root = count / 2; root--;) sift(items, root, count);
  while (--count > 0) {
    swap(&items[0], &items[count]);
    sift(items, 0, count);
  }
}

static uint64_t work(uint64_t rounds) {
  uint64_t state = 1, sum = 0;
  while (rounds--) {
    for (int index = 0; index < COUNT; index++) numbers[index] = next_random(&state);
    (rounds & 1 ? heapsort : quicksort)(numbers, COUNT);
    for (int index = 0; index < COUNT; index += 97) sum = sum * 31 + numbers[index];
  }
  return sum;
}
