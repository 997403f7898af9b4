#include <catune/kernels/nbody/particles.hpp>

namespace catune::kernels::nbody {
namespace {

std::span<double> array(WordSpan block, Index count, Index which) {
  return (which + 1) * count <= block.size ? block.part({which * count, (which + 1) * count}).span()
                                           : std::span<double>{};
}

}  // namespace

Points as_points(WordSpan block, Index count) {
  return {array(block, count, 0), array(block, count, 1), array(block, count, 2), array(block, count, 3)};
}

SinglePoints as_single_points(WordSpan block) {
  const std::span all(reinterpret_cast<const float*>(block.data), 2 * block.size);
  const std::size_t count = all.size() / 4;
  return {all.first(count), all.subspan(count, count), all.subspan(2 * count, count), all.last(count)};
}

Field as_field(WordSpan block, Index count) {
  return {array(block, count, 0), array(block, count, 1), array(block, count, 2), array(block, count, 3)};
}

Bodies slice(const Bodies& all, Range range) {
  const auto cut = [&](auto values) {
    return values.empty() ? values : values.subspan(range.begin, range.size());
  };
  const auto& [points, field] = all;
  return {{cut(points.x), cut(points.y), cut(points.z), cut(points.strength)},
          {cut(field.x), cut(field.y), cut(field.z), cut(field.potential)}};
}

}  // namespace catune::kernels::nbody
