#include <catune/kernels/nbody/device_field.hpp>

#include <catune/model/algorithms/nbody/local_kernels.hpp>
#include <catune/model/random.hpp>

namespace catune::kernels::nbody {
namespace {

int tuned_group(const model::Machine& machine, const model::LocalKernel& kernel, Index targets,
                Index sources) {
  const std::string tuning = model::tuning_at(
      machine, kernel, std::array{static_cast<double>(targets), static_cast<double>(sources)});
  for (const int group : device::pair_groups) {
    if (std::to_string(group) == tuning) return group;
  }
  return device::pair_groups[0];
}

template <class Real>
std::span<const Real> values_of(WordSpan block) {
  return {reinterpret_cast<const Real*>(block.data), block.span().size_bytes() / sizeof(Real)};
}

}  // namespace

DeviceField::DeviceField(const Problem& problem, const model::Machine& machine, Index targets, Index sources)
    : softening_(problem.softening),
      pairs_(problem.is_single ? AnyPairs(device::AllPairs<float>(tuned_group(
                                     machine, model::rates::device_single_field, targets, sources)))
                               : AnyPairs(device::AllPairs<double>(
                                     tuned_group(machine, model::rates::device_field, targets, sources)))) {}

void DeviceField::add(WordSpan targets, WordSpan sources, Index first_target, const Field& field) {
  std::visit(
      [&]<class Real>(device::AllPairs<Real>& pairs) {
        if (!std::exchange(has_targets_, true)) pairs.set_targets(values_of<Real>(targets));
        pairs.set_sources(values_of<Real>(sources));
        pairs.launch(softening_, first_target);
        pairs.add_to(field);
      },
      pairs_);
}

template <class Real>
std::vector<TimedCall> device_field_calls(Index targets, Index sources) {
  if (std::is_same_v<Real, double> && !device::own().has_doubles) return {};
  const auto points = [](Index count, std::uint64_t key) {
    std::vector<Real> all(model::nbody::words_per_particle * count);
    for (Index i = 0; i < std::ssize(all); ++i)
      all[i] = static_cast<Real>(model::unit_real(model::mix(key, i)));
    return all;
  };
  std::vector<TimedCall> calls;
  for (const int group : device::pair_groups) {
    const auto pairs = std::make_shared<device::AllPairs<Real>>(group);
    pairs->set_targets(points(targets, 1));
    pairs->set_sources(points(sources, 2));
    calls.push_back({std::to_string(group),
                     model::nbody::flops_per_pair * static_cast<double>(targets * sources), [pairs] {
                       pairs->launch(0, -1);
                       device::finish();
                     }});
  }
  return calls;
}

template std::vector<TimedCall> device_field_calls<float>(Index, Index);
template std::vector<TimedCall> device_field_calls<double>(Index, Index);

}  // namespace catune::kernels::nbody
