#include <catune/kernels/treepm/device/device_particles.hpp>

#include <fmt/format.h>

namespace catune::kernels::treepm {
namespace {

constexpr std::string_view device_source =
#include "sub_cycles.cl.inc"
    ;

/// The work-items in a group of the kernels that take one particle each; a power of two.
constexpr std::size_t pass_group = 128;

device::Kernel pass_kernel(const char* name) {
  if (!device::own().has_doubles)
    throw std::runtime_error(device::own().name + " has no double precision, which treepm's positions need");
  return {device_source, "-DWIDTH=1", name, pass_group};
}

device::Kernel pair_kernel(const char* name, Index leaf, std::size_t width) {
  if (width == 0) width = device::own().float_width;
  return {device_source, fmt::format("-DWIDTH={}", width), name, leaf / width};
}

std::size_t pass_groups(std::size_t count) { return (count + pass_group - 1) / pass_group; }

}  // namespace

DeviceParticles::DeviceParticles(const ShortLaw& law, const FixedFrame& frame, Index leaf, std::size_t width)
    : law_{law.softening_square, law.limit, law.minus_polynomial},
      frame_(frame),
      leaf_(leaf),
      stream_(pass_kernel("stream")),
      kick_(pass_kernel("kick")),
      short_range_(pair_kernel("short_range", leaf, width)),
      mark_dense_(pair_kernel("mark_dense", leaf, width)) {
  // The vector kernel's are in units of 3/2.
  for (float& coefficient : law_.minus_polynomial) coefficient *= 1.5F;
  status_.reserve(sizeof(Status));
  status_.clear();
  const device::Buffer& any = status_;
  stream_.warm_up({0, stride_, any, any, any, std::array<double, 4>{}, 0.0, any});
  kick_.warm_up({0, stride_, any, any, any, mass, 0.0});
  short_range_.warm_up({0, any, columns_.geometry, any, stride_, any, any, mass, mass, law_, any, any});
  mark_dense_.warm_up({0, any, columns_.geometry, any, stride_, any, any, 0.0F, 0.0F, 0, any});
}

void DeviceParticles::upload(const ParticleSet& particle_set) {
  columns_.sort(particle_set.particles, frame_, leaf_);
  // The last group's idle lanes read on beyond the particles.
  stride_ = (pass_groups(count() + leaf_) + 1) * pass_group;
  staged_motion_.resize(6 * stride_);
  staged_traits_.resize(trait_count * stride_);
  largest_mass_ = 0;
  for (std::size_t i = 0; i < count(); ++i) {
    const Particle& particle = particle_set.particles[columns_.order[i]];
    for (int axis = 0; axis < 3; ++axis) {
      staged_motion_[axis * stride_ + i] = particle.position[axis];
      staged_motion_[(3 + axis) * stride_ + i] = particle.momentum[axis];
      staged_traits_[(moved + axis) * stride_ + i] = particle_set.moved[columns_.order[i]][axis];
    }
    // A mass that rounded to 0 would leave its particle out.
    const float its_mass = std::max(static_cast<float>(particle.mass), std::numeric_limits<float>::min());
    largest_mass_ = std::max(largest_mass_, its_mass);
    staged_traits_[mass * stride_ + i] = its_mass;
    staged_traits_[own_mass * stride_ + i] = particle.own ? its_mass : 0;
    staged_traits_[dense_mass * stride_ + i] = particle.dense ? its_mass : 0;
  }
  motion_.write<double>(staged_motion_);
  traits_.write<float>(staged_traits_);
  starts_.write<std::uint32_t>(columns_.starts);
  groups_.write<SourceRange>(columns_.groups);
  places_.reserve(3 * stride_ * sizeof(std::int32_t));
  field_.reserve(3 * stride_ * sizeof(float));
  holds_particles_ = true;
  has_kicked_all_ = false;
  // This sets the places.
  stream(0);
}

std::optional<double> DeviceParticles::download(ParticleSet& particle_set) {
  motion_.read<double>(staged_motion_);
  traits_.read<float>(staged_traits_);
  holds_particles_ = false;
  double squares = 0;
  for (std::size_t i = 0; i < count(); ++i) {
    Particle& particle = particle_set.particles[columns_.order[i]];
    for (int axis = 0; axis < 3; ++axis) {
      particle.position[axis] = staged_motion_[axis * stride_ + i];
      particle.momentum[axis] = staged_motion_[(3 + axis) * stride_ + i];
      particle_set.moved[columns_.order[i]][axis] = staged_traits_[(moved + axis) * stride_ + i];
    }
    particle.dense = staged_traits_[dense_mass * stride_ + i] > 0;
    squares += particle.own ? staged_traits_[square_field * stride_ + i] : 0;
  }
  return has_kicked_all_ ? std::optional(squares) : std::nullopt;
}

void DeviceParticles::download_field(std::span<Float3> field) {
  const std::span<float> found = std::span(staged_traits_).first(3 * stride_);
  field_.read(found);
  holds_particles_ = false;
  for (std::size_t i = 0; i < count(); ++i)
    field[columns_.order[i]] = {found[i], found[stride_ + i], found[2 * stride_ + i]};
}

DeviceParticles::Status DeviceParticles::take_status() {
  Status status{};
  status_.read(std::span(&status, 1));
  status_.clear();
  return status;
}

double DeviceParticles::stream(double drift) {
  const std::array<double, 4> frame{frame_.middle[0], frame_.middle[1], frame_.middle[2], 1 / frame_.unit};
  stream_.launch(pass_groups(count()), {count(), stride_, motion_, traits_, places_, frame, drift, status_});
  const Status status = take_status();
  if (!std::isfinite(status.longest_square_step)) return std::numeric_limits<double>::infinity();
  columns_.geometry.margin += std::sqrt(status.longest_square_step);
  return status.farthest;
}

Index DeviceParticles::mark_dense(double least_mass) {
  const auto least_count =
      static_cast<std::uint32_t>(std::min<double>(count() + 1, least_mass / largest_mass_));
  mark_dense_.launch(group_count(), {group_count(), groups_, columns_.geometry, starts_, stride_, places_,
                                     traits_, static_cast<float>(model::treepm::density_radius),
                                     static_cast<float>(least_mass), least_count, status_});
  return static_cast<Index>(take_status().tally());
}

double DeviceParticles::find_field(Trait targets, Trait sources) {
  short_range_.launch(group_count(), {group_count(), groups_, columns_.geometry, starts_, stride_, places_,
                                      traits_, targets, sources, law_, field_, status_});
  return static_cast<double>(leaf_) * take_status().tally();
}

void DeviceParticles::kick(Trait kicked, double amount) {
  kick_.launch(pass_groups(count()), {count(), stride_, motion_, traits_, field_, kicked, amount});
  has_kicked_all_ |= kicked == mass;
}

}  // namespace catune::kernels::treepm
