#include <catune/kernels/nbody/particles.hpp>

namespace catune::kernels::nbody {
namespace {

std::span<double> array(Words block, Index count, Index which) {
  return (which + 1) * count <= block.size ? block.part({which * count, (which + 1) * count}).span()
                                           : std::span<double>{};
}

}  // namespace

std::vector<Particle> read_particles(const Context& context, Range range) {
  const model::nbody::Population population(model::nbody::read_problem(context.order.problem, context.inputs),
                                            context.inputs);
  std::vector<Particle> particles;
  particles.reserve(range.size());
  for (const Body& body : population.read(range))
    particles.push_back(as_particle(population.problem(), body));
  return particles;
}

Points as_points(Words block, Index count) {
  return {array(block, count, 0), array(block, count, 1), array(block, count, 2), array(block, count, 3)};
}

Field as_field(Words block, Index count) {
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

Reach reach_of(const Problem& problem) {
  return {problem.cutoff,
          problem.boundary == model::nbody::Boundary::periodic ? problem.box.length : Vector{}};
}

}  // namespace catune::kernels::nbody
