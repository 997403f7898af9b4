#include <catune/runtime/internal/placed_particles.hpp>

#include <cmath>
#include <cstring>
#include <numeric>

#include <catune/model/spmm/marginal.hpp>

namespace catune::runtime::detail {
namespace {

/// A generated population reads nothing.
class NoFiles final : public model::Inputs {
 public:
  model::FileShape shape(const std::string& /*key*/) const override { return {}; }
  std::vector<model::Position> nonzeros(const std::string& /*key*/) const override { return {}; }
};

}  // namespace

model::nbody::Vector wrapped(const Vectors<const double>& positions, std::size_t particle,
                             const kernels::Reach& reach) {
  model::nbody::Vector place;
  for (int axis = 0; axis < 3; ++axis) {
    double& x = place[axis] = positions(particle, axis);
    const double period = reach.period[axis];
    if (period == 0 || (x >= 0 && x < period)) continue;
    x = std::fmod(x, period);
    if (x < 0) x += period;
  }
  return place;
}

PlacedParticles::PlacedParticles(Group& group, const model::nbody::Problem& problem,
                                 const kernels::Reach& reach, const model::Settings& config)
    : group_(group), reach_(reach), engine_(group, problem.dispersion ? "kbody" : "nbody", config) {
  group.together([&] {
    const NoFiles no_files;
    parts_ = std::make_unique<model::nbody::Decomposition>(model::nbody::Population(problem, no_files),
                                                           group.size(), config, model::Detail::blocks);
    kernel_ = std::make_unique<TeamParticles>(*parts_, engine_.seat(), reach);
  });
  engine_.start(*kernel_);
}

std::vector<Words> PlacedParticles::End::parcels(Index words_each) {
  std::vector<Words> all;
  all.reserve(counts.size());
  double* next = room.data();
  for (const Index count : counts) next += all.emplace_back(next, count * words_each).size;
  return all;
}

void PlacedParticles::find_route(const Vectors<const double>& positions, Index property_words,
                                 const std::vector<Index>& starts) {
  routed_ = false;
  const model::nbody::Torus& torus = parts_->torus();
  std::vector<double> sizes(torus.teams());
  const auto assign = [&] {
    const std::vector<Index> runs = model::spmm::even_cuts(starts.back(), torus.teams());
    program_.counts.assign(group_.size(), 0);
    places_.resize(positions.size());
    Index owner = 0;
    for (std::size_t i = 0; i < positions.size(); ++i) {
      if (spatial()) owner = torus.owner(wrapped(positions, i, reach_));
      while (!spatial() && starts[group_.rank()] + static_cast<Index>(i) >= runs[owner + 1]) ++owner;
      ++sizes[owner];
      places_[i] = engine_.rank_in(owner * parts_->layers());
      ++program_.counts[places_[i]];
    }
    std::vector<Index> next(group_.size());
    std::exclusive_scan(program_.counts.begin(), program_.counts.end(), next.begin(), Index{0});
    for (Index& place : places_) place = next[place]++;
  };
  group_.together(assign, sizes);
  leader_.counts = group_.trade(program_.counts);
  led_ = std::accumulate(leader_.counts.begin(), leader_.counts.end(), Index{0});

  group_.together([&] {
    if (kernel_->resize({sizes.begin(), sizes.end()}, property_words)) allocated_ = false;
    if (!allocated_) engine_.executor().reallocate();
    allocated_ = true;
    program_.room.resize((3 + property_words) * positions.size());
    leader_.room.resize((3 + property_words) * led_);
  });
  routed_ = true;
}

void PlacedParticles::scatter(const Vectors<const double>& positions, const Properties& properties,
                              const std::vector<Index>& starts) {
  const auto property_words = static_cast<Index>(words_for(properties.bytes_each));
  const Index each = 3 + property_words;
  if (!routed_ || spatial()) find_route(positions, property_words, starts);

  const auto* const bytes = static_cast<const std::byte*>(properties.data);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    double* const packed = &program_.room[each * places_[i]];
    std::ranges::copy(wrapped(positions, i, reach_), packed);
    if (each > 3) std::memcpy(packed + 3, bytes + i * properties.bytes_each, properties.bytes_each);
  }
  group_.exchange(program_.parcels(each), leader_.parcels(each));

  double* const block = engine_.store().block(model::nbody::particles, team()).data;
  for (Index i = 0; i < led_; ++i) {
    const double* const packed = &leader_.room[each * i];
    for (int axis = 0; axis < 3; ++axis) block[axis * led_ + i] = packed[axis];
    std::copy_n(packed + 3, property_words, block + 3 * led_ + property_words * i);
  }
}

void PlacedParticles::gather(const Vectors<double>& forces) {
  const double* const block = engine_.store().block(model::nbody::forces, team()).data;
  for (Index i = 0; i < led_; ++i) {
    for (int axis = 0; axis < 3; ++axis) leader_.room[3 * i + axis] = block[axis * led_ + i];
  }
  group_.exchange(leader_.parcels(3), program_.parcels(3));
  for (std::size_t i = 0; i < forces.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) forces(i, axis) = program_.room[3 * places_[i] + axis];
  }
}

}  // namespace catune::runtime::detail
