/* Sums the springs of a sheet whose nodes arrive in random order: as they are, and then along a Hilbert
 * curve. */
#include <catune/order/order.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { side = 700, count = side * side, spring_count = 2 * side * (side - 1) };

static struct Node { double x, y, pull; } nodes[count];
static uint32_t springs[2 * spring_count], order[count], spring_order[spring_count];
static double expected[count];

static void check(int status) {
  if (status == 0) return;
  fprintf(stderr, "%s\n", catune_order_error());
  exit(1);
}

static double seconds_of_sum(void) {
  const clock_t start = clock();
  for (size_t i = 0; i < count; ++i) nodes[i].pull = 0;
  for (size_t s = 0; s < spring_count; ++s) {
    struct Node *a = &nodes[springs[2 * s]], *b = &nodes[springs[2 * s + 1]];
    a->pull += b->x * b->y - a->x * a->y;
    b->pull -= b->x * b->y - a->x * a->y;
  }
  return (double)(clock() - start) / CLOCKS_PER_SEC;
}

static void make_shuffled_sheet(void) {
  uint32_t* end = springs;
  for (uint32_t i = 0; i < count; ++i) {
    nodes[i] = (struct Node){i % side, i / side, 0};
    if (i % side + 1 < side) *end++ = i, *end++ = i + 1;
    if (i + side < count) *end++ = i, *end++ = i + side;
  }
  check(catune_order_random(count, 1, order));
  check(catune_order_apply(order, count, nodes, sizeof nodes[0]));
  check(catune_order_renumber(order, count, springs, spring_count));
  check(catune_order_random(spring_count, 2, spring_order));
  check(catune_order_apply(spring_order, spring_count, springs, 2 * sizeof springs[0]));
}

int main(void) {
  make_shuffled_sheet();
  const double before = seconds_of_sum();
  for (size_t i = 0; i < count; ++i) expected[i] = nodes[i].pull;

  /* The data along the curve, and then the work by the new numbers. */
  check(catune_order_hilbert(&nodes[0].x, count, 2, sizeof nodes[0], order));
  check(catune_order_apply(order, count, nodes, sizeof nodes[0]));
  check(catune_order_renumber(order, count, springs, spring_count));
  check(catune_order_pairs_lexicographic(springs, spring_count, spring_order));
  check(catune_order_apply(spring_order, spring_count, springs, 2 * sizeof springs[0]));
  const double after = seconds_of_sum();

  check(catune_order_restore(order, count, nodes, sizeof nodes[0]));
  for (size_t i = 0; i < count; ++i) {
    if (fabs(nodes[i].pull - expected[i]) > 1e-9) return 1;
  }
  printf("%.1f ms in random order, %.1f ms in Hilbert order, with the same result\n", 1e3 * before,
         1e3 * after);
  return 0;
}
