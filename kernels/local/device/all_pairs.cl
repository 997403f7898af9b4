// The inverse-square field of all sources at all targets, in the type REAL.
//
// A work group takes GROUP * WIDTH targets and one slice of the sources, which it stages in local memory a
// tile at a time. A block is the arrays x, y, z and strength, end to end.
#define TILE 256
typedef LANES(REAL) Lanes;

typedef struct {
  Lanes x, y, z, potential;
} Field;

// Lanes beyond the last target repeat it.
Lanes load_targets(global const REAL* values, int first, int count) {
  REAL lanes[WIDTH];
  for (int i = 0; i < WIDTH; ++i) lanes[i] = values[min(first + i, count - 1)];
  return LOAD(lanes);
}

// If `meets_itself`, each target leaves out the source of the tile whose number it has in `own`.
__attribute__((always_inline)) Field sum_tile(local const JOIN(REAL, 4) * tile, int count, Lanes x, Lanes y,
                                              Lanes z, REAL softening2, bool meets_itself, Lanes own) {
  Field sum = {0, 0, 0, 0};
  for (int j = 0; j < count; ++j) {
    const Lanes dx = tile[j].x - x, dy = tile[j].y - y, dz = tile[j].z - z;
    Lanes inverse = INVERSE_ROOT(softening2 + dx * dx + dy * dy + dz * dz);
    if (meets_itself) inverse = own == (REAL)j ? 0 : inverse;
    const Lanes potential = tile[j].w * inverse, weight = potential * (inverse * inverse);
    sum.x += weight * dx;
    sum.y += weight * dy;
    sum.z += weight * dz;
    sum.potential += potential;
  }
  return sum;
}

// Each slice sets its own four arrays of `fields`. Target i is source `first_target` + i, unless that is -1.
KERNEL all_pairs(global const REAL* targets, int target_count, global const REAL* sources, int source_count,
                 int slice_size, REAL softening2, int first_target, global REAL* fields) {
  local JOIN(REAL, 4) tile[TILE];
  if (target_count == 0) return;
  const int groups = (target_count + GROUP * WIDTH - 1) / (GROUP * WIDTH), stride = groups * GROUP * WIDTH;
  const int slice = get_group_id(0) / groups, group_first = get_group_id(0) % groups * GROUP * WIDTH;
  const int first = group_first + get_local_id(0) * WIDTH;
  const size_t m = target_count, n = source_count;
  const Lanes x = load_targets(targets, first, m), y = load_targets(targets + m, first, m),
              z = load_targets(targets + 2 * m, first, m);

  Field total = {0, 0, 0, 0};
  const int end = min((slice + 1) * slice_size, source_count);
  for (int begin = slice * slice_size; begin < end; begin += TILE) {
    const int count = min(end - begin, TILE);
    for (int j = get_local_id(0); j < count; j += GROUP) {
      global const REAL* source = sources + begin + j;
      tile[j] = (JOIN(REAL, 4))(source[0], source[n], source[2 * n], source[3 * n]);
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    const int group_own = first_target + group_first - begin;
    const Lanes own = CONVERT(REAL, LOAD(lane_numbers)) + (REAL)(first_target + first - begin);
    const Field sum = first_target >= 0 && group_own < count && group_own + GROUP * WIDTH > 0
                          ? sum_tile(tile, count, x, y, z, softening2, true, own)
                          : sum_tile(tile, count, x, y, z, softening2, false, own);
    total.x += sum.x;
    total.y += sum.y;
    total.z += sum.z;
    total.potential += sum.potential;
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  global REAL* field = fields + (size_t)4 * slice * stride + first;
  STORE(total.x, field);
  STORE(total.y, field + stride);
  STORE(total.z, field + (size_t)2 * stride);
  STORE(total.potential, field + (size_t)3 * stride);
}
