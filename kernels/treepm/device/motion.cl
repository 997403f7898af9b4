// Streams and kicks, with a work-item for each particle.
//
// Each buffer is several arrays, `stride` apart. `motion` has the positions and then the momenta. `places` has
// the positions in fixed point, and `field` what short_range.cl finds. `traits` has the arrays below, in which
// the mass of a replica, or of a particle that is not dense, is 0.
enum { MOVED, MASS = 3, OWN_MASS, DENSE_MASS, SQUARE_FIELD };
enum { FARTHEST, LONGEST_STEP, TALLY };

// Raises FARTHEST and LONGEST_STEP. The bits of floats that are not negative are in the order of their values,
// with NaN last.
kernel void stream(uint count, ulong stride, global double* motion, global float* traits, global int* places,
                   double4 middle_and_scale, double drift, global uint* status) {
  local uint2 largest[GROUP];
  const size_t i = get_global_id(0), item = get_local_id(0);
  const double middle[] = {middle_and_scale.x, middle_and_scale.y, middle_and_scale.z}, far = 0x1p29;
  uint farthest = 0;
  float square = 0;
  for (int axis = 0; axis < 3 && i < count; ++axis) {
    const size_t at = axis * stride + i;
    // As on_fine_grid() and FixedFrame::fixed().
    const double step = rint(drift * motion[3 * stride + at] * 0x1p35) * 0x1p-35;
    const double x = motion[at] += step;
    places[at] = (int)(clamp((x - middle[axis]) * middle_and_scale.w, -far, far) + far) - (int)far;
    const float moved = traits[MOVED * stride + at] += (float)step;
    if (traits[OWN_MASS * stride + i] > 0) farthest = max(farthest, as_uint(fabs(moved)));
    square += (float)step * (float)step;
  }
  largest[item] = (uint2)(farthest, as_uint(fabs(square)));
  for (size_t left = GROUP / 2; left > 0; left /= 2) {
    barrier(CLK_LOCAL_MEM_FENCE);
    if (item < left) largest[item] = max(largest[item], largest[item + left]);
  }
  if (item > 0) return;
  atomic_max(status + FARTHEST, largest[0].x);
  atomic_max(status + LONGEST_STEP, largest[0].y);
}

// Kicks the particles that have a mass in the array `kicked`.
kernel void kick(uint count, ulong stride, global double* motion, global float* traits, global const float* field,
                 int kicked, double amount) {
  const size_t i = get_global_id(0);
  if (i >= count || traits[kicked * stride + i] == 0) return;
  float square = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const float along = field[axis * stride + i];
    motion[(3 + axis) * stride + i] += amount * along;
    square += along * along;
  }
  if (kicked == MASS) traits[SQUARE_FIELD * stride + i] = square;
}
