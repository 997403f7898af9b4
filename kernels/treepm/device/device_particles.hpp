// A rank's particles while they are on its device, and the sub-cycles' tasks there. Between an upload and a
// download, only a few words of status come back from each task.
#pragma once

#include <catune/kernels/local/device/opencl.hpp>
#include <catune/kernels/treepm/device/columns.hpp>
#include <catune/kernels/treepm/particle_set.hpp>

namespace catune::kernels::treepm {

class DeviceParticles {
 public:
  /// The arrays of `traits` in motion.cl. Each kind of mass stands for the particles that have it.
  enum Trait : int { moved, mass = 3, own_mass, dense_mass, square_field, trait_count };

  /// A work group takes `leaf` targets, and a work-item `width`; by default, as many as the device prefers.
  DeviceParticles(const ShortLaw& law, const FixedFrame& frame, Index leaf, std::size_t width = 0);

  void upload(const ParticleSet& particle_set);
  /// Into the set that was uploaded. Returns the summed squares of its own particles' field in the last kick
  /// of all, or nothing if there was none since the upload.
  std::optional<double> download(ParticleSet& particle_set);
  /// Whether it has the particles' latest state.
  bool holds_particles() const { return holds_particles_; }

  /// As ParticleSet::stream() and ShortForces::mark_dense().
  double stream(double drift);
  Index mark_dense(double least_mass);
  /// Returns the pairs that it evaluated, those beyond the cutoff and of idle lanes included.
  double find_field(Trait targets, Trait sources);
  /// By the field that was found last.
  void kick(Trait kicked, double amount);
  /// Takes the place of a download where only the field is wanted, by particle.
  void download_field(std::span<Float3> field);

  Index uploads() const { return motion_.writes(); }
  Index downloads() const { return motion_.reads() + field_.reads(); }
  /// Of the host's memory.
  Index words() const { return static_cast<Index>(staged_motion_.size() + staged_traits_.size() / 2); }

 private:
  /// Has the layout of `Law` in short_range.cl.
  struct Law {
    float softening_square, limit;
    std::array<float, ShortLaw::degree + 1> minus_polynomial;
  };
  struct Status {
    float farthest, longest_square_step;
    std::uint32_t tally_low, tally_high;

    double tally() const { return 0x1p32 * tally_high + tally_low; }
  };

  std::uint32_t count() const { return static_cast<std::uint32_t>(columns_.order.size()); }
  std::uint32_t group_count() const { return static_cast<std::uint32_t>(columns_.groups.size()); }
  /// Waits for the last launch, and leaves the device's status cleared for the next.
  Status take_status();

  Law law_;
  FixedFrame frame_;
  Index leaf_;
  device::Kernel stream_, kick_, short_range_, mark_dense_;
  device::Buffer motion_, traits_, places_, field_, starts_, groups_, status_;
  Columns columns_;
  std::uint64_t stride_ = 0;
  std::vector<double> staged_motion_;
  std::vector<float> staged_traits_;
  float largest_mass_ = 0;
  bool holds_particles_ = false, has_kicked_all_ = false;
};

}  // namespace catune::kernels::treepm
