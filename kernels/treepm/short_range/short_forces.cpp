#include <catune/kernels/treepm/short_range/short_forces.hpp>

#include <atomic>
#include <numeric>

#include <catune/kernels/local/threads.hpp>

namespace catune::kernels::treepm {

ShortForces::ShortForces(const ShortLaw& law, std::unique_ptr<ShortRangeSolver> solver,
                         const FixedFrame& frame)
    : law_(law), solver_(std::move(solver)), frame_(frame) {}

void ShortForces::sort(std::span<const Particle> particles, bool only_dense) {
  sites_.resize(model::narrow<std::int32_t>(std::ssize(particles)));
  std::size_t count = 0;
  for (std::uint32_t i = 0; i < particles.size(); ++i) {
    if (!only_dense || particles[i].dense)
      sites_[count++] = {frame_.fixed(particles[i].position), static_cast<float>(particles[i].mass), i};
  }
  sites_.resize(count);
  groups_ = solver_->sort(sites_, frame_.unit);
  columns_.resize(count + solver_->pseudo_particles().size());
  count = 0;
  for (const std::span<const FixedParticle> some :
       {std::span<const FixedParticle>(sites_), solver_->pseudo_particles()}) {
    for (const FixedParticle& site : some) columns_.set(count++, site.place, site.mass);
  }
}

double ShortForces::for_each_group(const std::function<bool(const FixedParticle&)>& wanted, float reach,
                                   bool approximate, const std::function<double(TargetGroup&)>& visit) const {
  const auto take = [&](SourceRange group, TargetGroup& batch) {
    FixedBounds bounds;
    batch.sites.clear();
    for (const FixedParticle& site : std::span(sites_).subspan(group.begin, group.size())) {
      if (!wanted || wanted(site)) bounds.add(batch.sites.emplace_back(&site)->place);
    }
    if (batch.sites.empty()) return;
    TargetBox window{.unit = frame_.unit};
    for (int axis = 0; axis < 3; ++axis) {
      window.middle[axis] = std::midpoint(bounds.low[axis], bounds.high[axis]);
      window.half_sides[axis] = frame_.unit * static_cast<float>(bounds.high[axis] - window.middle[axis]);
    }
    batch.places.resize(batch.sites.size());
    std::ranges::transform(batch.sites, batch.places.begin(),
                           [&](const FixedParticle* site) { return window.seen(site->place); });
    batch.runs.clear();
    solver_->find(bounds, reach, approximate, batch.runs);
    collect(columns_, batch.runs, window, reach, batch.list);
    batch.total += visit(batch);
  };

  constexpr std::size_t at_a_time = 8;
  std::atomic<std::size_t> next = 0;
  std::vector<double> totals(team_limit());
  on_each_thread([&](int thread) {
    TargetGroup batch;
    for (std::size_t first = 0; (first = next.fetch_add(at_a_time)) < groups_.size();) {
      for (const SourceRange group : groups_.subspan(first, std::min(at_a_time, groups_.size() - first)))
        take(group, batch);
    }
    totals[thread] = batch.total;
  });
  return std::accumulate(totals.begin(), totals.end(), 0.0);
}

double ShortForces::find_field(std::span<const Particle> particles, bool only_own,
                               std::span<Float3> field) const {
  std::function<bool(const FixedParticle&)> wanted;
  if (only_own) wanted = [&](const FixedParticle& site) { return particles[site.particle].own; };
  return for_each_group(wanted, cutoff, true, [&](TargetGroup& batch) {
    batch.field.resize(batch.places.size());
    short_range_field(law_, batch.places, batch.list, batch.field);
    for (std::size_t i = 0; i < batch.sites.size(); ++i) field[batch.sites[i]->particle] = batch.field[i];
    return static_cast<double>(batch.sites.size() * batch.list.size);
  });
}

Index ShortForces::mark_dense(std::span<Particle> particles, double mass) const {
  constexpr auto radius = static_cast<float>(model::treepm::density_radius);
  return static_cast<Index>(for_each_group({}, radius, false, [&](TargetGroup& batch) {
    const bool any = mass_within({}, std::numeric_limits<float>::infinity(), batch.list) > mass;
    double marked = 0;
    for (std::size_t i = 0; i < batch.sites.size(); ++i) {
      const bool dense =
          any && mass_within(batch.places[i], radius, batch.list) - batch.sites[i]->mass > mass;
      particles[batch.sites[i]->particle].dense = dense;
      marked += dense ? 1 : 0;
    }
    return marked;
  }));
}

std::vector<Float3> ShortForces::probe(std::span<const Particle> particles, std::span<const Vector> places) {
  const auto seen = [&](const Vector& place) {
    return Float3{static_cast<float>(place[0] - frame_.middle[0]),
                  static_cast<float>(place[1] - frame_.middle[1]),
                  static_cast<float>(place[2] - frame_.middle[2])};
  };
  std::vector<Float3> targets(places.size()), part(places.size()), field(places.size());
  std::ranges::transform(places, targets.begin(), seen);
  constexpr std::size_t cached = 1024;
  for (std::size_t first = 0; first < particles.size() && !places.empty(); first += cached) {
    probed_.resize(std::min(cached, particles.size() - first));
    for (std::size_t i = 0; i < probed_.size; ++i)
      probed_.set(i, seen(particles[first + i].position), static_cast<float>(particles[first + i].mass));
    pad(probed_);
    short_range_field(law_, targets, probed_, part);
    for (std::size_t i = 0; i < field.size(); ++i)
      std::ranges::transform(field[i], part[i], field[i].begin(), std::plus());
  }
  return field;
}

}  // namespace catune::kernels::treepm
