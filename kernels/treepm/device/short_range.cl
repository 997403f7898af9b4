// Sums over the neighbours of each particle, on the chaining mesh of columns.hpp. It follows motion.cl.
//
// A work group takes up to LEAF targets, which follow each other in a column. It walks the columns around
// their bounding box, and stages the runs that may be near it in a tile of local memory. Coordinates in the
// tile are floats, relative to the middle of the box. No sum depends on the order in which work-items run.
#define LEAF (GROUP * WIDTH)
#define TILE 512
typedef LANES(float) Lanes;

typedef struct {
  int corner[3], bins[3];
  float per_side[3], unit;
  float margin;  // how far a particle may have left its bin
} Columns;

typedef struct {
  float softening_square, limit, minus_polynomial[6];
} Law;

typedef struct {
  float x[TILE], y[TILE], z[TILE], mass[TILE];
} Tile;

typedef struct {
  int3 middle;
  float3 half_sides;
  bool is_empty;
} Box;

// The runs of sources that are still to come: the rest of this one, and those of the columns after (x, y).
typedef struct {
  float3 low, high;  // of the box, from the corner of the mesh
  float radius;
  int x, y, first_y, last_x, last_y;
  uint begin, end;
} Walk;

int bin(const Columns* mesh, int axis, float length) {
  return (int)clamp(length * mesh->per_side[axis], 0.0f, mesh->bins[axis] - 0.5f);
}

float gap(const Columns* mesh, int axis, int number, float low, float high) {
  const float side = 1 / mesh->per_side[axis];
  return max(max(number * side - high, low - (number + 1) * side), 0.0f);
}

Walk walk_around(const Columns* mesh, Box box, float reach) {
  const float3 middle = mesh->unit * convert_float3(box.middle - vload3(0, mesh->corner));
  // With some to spare for rounding.
  Walk walk = {middle - box.half_sides, middle + box.half_sides, 1.001f * (reach + mesh->margin)};
  walk.x = bin(mesh, 0, walk.low.x - walk.radius);
  walk.first_y = bin(mesh, 1, walk.low.y - walk.radius);
  walk.y = walk.first_y - 1;
  walk.last_x = box.is_empty ? -1 : bin(mesh, 0, walk.high.x + walk.radius);
  walk.last_y = bin(mesh, 1, walk.high.y + walk.radius);
  return walk;
}

bool has_sources(Walk* walk, const Columns* mesh, global const uint* starts) {
  while (walk->begin == walk->end) {
    if (++walk->y > walk->last_y) walk->y = walk->first_y, ++walk->x;
    if (walk->x > walk->last_x) return false;
    const float x = gap(mesh, 0, walk->x, walk->low.x, walk->high.x);
    const float y = gap(mesh, 1, walk->y, walk->low.y, walk->high.y);
    const float left = walk->radius * walk->radius - x * x - y * y;
    if (left <= 0) continue;
    global const uint* column = starts + (size_t)(walk->x * mesh->bins[1] + walk->y) * mesh->bins[2];
    walk->begin = column[bin(mesh, 2, walk->low.z - sqrt(left))];
    walk->end = column[bin(mesh, 2, walk->high.z + sqrt(left)) + 1];
  }
  return true;
}

// Around the targets that have a mass in `wanted`. All work-items read the same addresses.
Box box_around(uint2 group, global const int* places, size_t stride, global const float* wanted) {
  int3 low = INT_MAX, high = INT_MIN;
  for (uint i = group.x; i < group.y; ++i) {
    if (wanted[i] == 0) continue;
    const int3 place = (int3)(places[i], places[stride + i], places[2 * stride + i]);
    low = min(low, place);
    high = max(high, place);
  }
  if (low.x > high.x) return (Box){0, 0, true};
  const int3 middle = low + (high - low) / 2;
  return (Box){middle, convert_float3(high - middle), false};
}

Lanes seen(global const int* places, int middle, float unit) { return unit * CONVERT(float, LOAD(places) - middle); }

// Returns the length of the tile, 0 at the end of the walk. Sources beyond `reach` of the box get no mass.
int fill_tile(local Tile* tile, Walk* walk, const Columns* mesh, global const uint* starts, Box box, float reach,
              global const int* places, size_t stride, global const float* masses) {
  int filled = 0;
  while (filled < TILE && has_sources(walk, mesh, starts)) {
    const int count = min(walk->end - walk->begin, (uint)(TILE - filled));
    for (int k = get_local_id(0) * WIDTH; k < count; k += LEAF) {
      const size_t j = walk->begin + k;
      const Lanes x = seen(places + j, box.middle.x, mesh->unit);
      const Lanes y = seen(places + stride + j, box.middle.y, mesh->unit);
      const Lanes z = seen(places + 2 * stride + j, box.middle.z, mesh->unit);
      const Lanes dx = max(fabs(x) - box.half_sides.x, 0.0f), dy = max(fabs(y) - box.half_sides.y, 0.0f),
                  dz = max(fabs(z) - box.half_sides.z, 0.0f);
      STORE(x, tile->x + filled + k);
      STORE(y, tile->y + filled + k);
      STORE(z, tile->z + filled + k);
      STORE(dx * dx + dy * dy + dz * dz < reach * reach && LOAD(lane_numbers) < (float)(count - k)
                ? LOAD(masses + j)
                : 0.0f,
            tile->mass + filled + k);
    }
    filled += (count + WIDTH - 1) / WIDTH * WIDTH;
    walk->begin += count;
  }
  return filled;
}

void add_to_tally(global uint* status, uint amount) {
  if (atomic_add(status + TALLY, amount) > UINT_MAX - amount) atomic_inc(status + TALLY + 1);
}

// Sets the field of the array `sources` at the particles of the array `targets`, and tallies the sources that
// the groups went through.
KERNEL short_range(uint group_count, global const uint2* groups, Columns mesh, global const uint* starts,
                   ulong stride, global const int* places, global const float* traits, int targets, int sources,
                   Law law, global float* field, global uint* status) {
  local Tile tile;
  if (group_count == 0) return;
  const uint2 group = groups[get_group_id(0)];
  Box box = box_around(group, places, stride, traits + targets * stride);
  box.half_sides *= mesh.unit;
  const float reach = sqrt(law.limit - law.softening_square);
  Walk walk = walk_around(&mesh, box, reach);

  const size_t first = group.x + get_local_id(0) * WIDTH;
  const Lanes x = seen(places + first, box.middle.x, mesh.unit);
  const Lanes y = seen(places + stride + first, box.middle.y, mesh.unit);
  const Lanes z = seen(places + 2 * stride + first, box.middle.z, mesh.unit);
  Lanes total[3] = {0, 0, 0};
  uint used = 0;
  for (int count; (count = fill_tile(&tile, &walk, &mesh, starts, box, reach, places, stride,
                                     traits + sources * stride)) > 0;) {
    barrier(CLK_LOCAL_MEM_FENCE);
    Lanes sum_x = 0, sum_y = 0, sum_z = 0;
    for (int j = 0; j < count; ++j) {
      if (tile.mass[j] == 0) continue;
      const Lanes dx = tile.x[j] - x, dy = tile.y[j] - y, dz = tile.z[j] - z;
      const Lanes t = law.softening_square + dx * dx + dy * dy + dz * dz, inverse = native_rsqrt(t);
      Lanes pull = law.minus_polynomial[5];
#pragma unroll
      for (int k = 4; k >= 0; --k) pull = pull * t + law.minus_polynomial[k];
      const Lanes weight = t < law.limit ? tile.mass[j] * (inverse * inverse * inverse + pull) : 0.0f;
      sum_x += weight * dx;
      sum_y += weight * dy;
      sum_z += weight * dz;
      ++used;
    }
    total[0] += sum_x;
    total[1] += sum_y;
    total[2] += sum_z;
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  for (int axis = 0; axis < 3; ++axis) {
    float lanes[WIDTH];
    STORE(total[axis], lanes);
    for (int i = 0; i < WIDTH && first + i < group.y; ++i) field[axis * stride + first + i] = lanes[i];
  }
  if (get_local_id(0) == 0) add_to_tally(status, used);
}

// Marks and tallies the particles that have more than `least_mass` of others within `radius`. That takes at
// least `least_count` of them, which most groups lack.
KERNEL mark_dense(uint group_count, global const uint2* groups, Columns mesh, global const uint* starts,
                  ulong stride, global const int* places, global float* traits, float radius, float least_mass,
                  uint least_count, global uint* status) {
  local Tile tile;
  if (group_count == 0) return;
  const uint2 group = groups[get_group_id(0)];
  global const float* masses = traits + MASS * stride;
  Box box = box_around(group, places, stride, masses);
  box.half_sides *= mesh.unit;
  uint candidates = 0;
  for (Walk all = walk_around(&mesh, box, radius); has_sources(&all, &mesh, starts); all.begin = all.end)
    candidates += all.end - all.begin;
  box.is_empty |= candidates < least_count;
  Walk walk = walk_around(&mesh, box, radius);

  const size_t first = group.x + get_local_id(0) * WIDTH;
  const Lanes x = seen(places + first, box.middle.x, mesh.unit);
  const Lanes y = seen(places + stride + first, box.middle.y, mesh.unit);
  const Lanes z = seen(places + 2 * stride + first, box.middle.z, mesh.unit);
  Lanes around = 0;
  for (int count; (count = fill_tile(&tile, &walk, &mesh, starts, box, radius, places, stride, masses)) > 0;) {
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int j = 0; j < count; ++j) {
      const Lanes dx = tile.x[j] - x, dy = tile.y[j] - y, dz = tile.z[j] - z;
      around += dx * dx + dy * dy + dz * dz < radius * radius ? (Lanes)tile.mass[j] : 0.0f;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  float lanes[WIDTH];
  STORE(around, lanes);
  uint marked = 0;
  for (size_t i = first; i < min(first + WIDTH, (size_t)group.y); ++i) {
    const bool is_dense = lanes[i - first] - masses[i] > least_mass;
    traits[DENSE_MASS * stride + i] = is_dense ? masses[i] : 0;
    marked += is_dense;
  }
  if (marked > 0) add_to_tally(status, marked);
}
