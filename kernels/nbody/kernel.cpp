#include <catune/kernels/nbody/kernel.hpp>

#include <algorithm>

#include <catune/kernels/check.hpp>
#include <catune/kernels/dense_io.hpp>
#include <catune/kernels/local/pair_field.hpp>
#include <catune/kernels/nbody/particles.hpp>
#include <catune/model/error.hpp>
#include <catune/model/nbody/layout.hpp>

namespace catune::kernels::nbody {
namespace {

using namespace model::nbody;

/// One of the four arrays of a block.
std::span<double> array(Words block, Index which) {
  return block.part(model::even_part(block.size, which, words_per_particle)).span();
}
Points as_points(Words block) { return {array(block, 0), array(block, 1), array(block, 2), array(block, 3)}; }
Field as_field(Words block) { return {array(block, 0), array(block, 1), array(block, 2), array(block, 3)}; }

class AllPairs final : public RankKernel {
 public:
  explicit AllPairs(const Context& context)
      : context_(context),
        layout_(particle_count(context.order.problem, context.inputs), context.comm.size(),
                context.order.config),
        own_(layout_.block(layout_.ring().fixed_block(context.comm.rank()))),
        softening_(context.order.problem.real("softening")),
        attraction_(context.order.problem.is("potential", "gravity") ? 1 : -1) {}

  model::Plan plan() const override { return layout_.plan(context_.comm.rank()); }
  Index words(Buffer /*buffer*/, Index block) const override {
    return words_per_particle * layout_.block(block).size();
  }

  void load(Store& store) override {
    const MatrixView<double> block = as_matrix(store.holding(particles), {0, words_per_particle}, own_);
    Index i = 0;
    for (const Particle& particle : read_particles(context_, own_)) {
      block(0, i) = particle.x;
      block(1, i) = particle.y;
      block(2, i) = particle.z;
      block(3, i++) = particle.strength;
    }
  }

  double work(int task, std::span<const Index> blocks, Store& store) override {
    const Words field = store.holding(forces);
    if (task == clear) {
      std::fill_n(field.data, field.size, 0.0);
      return 0;
    }
    const Points targets = as_points(store.block(particles, blocks[1]));
    const Points sources = as_points(store.block(particles, blocks[2]));
    add_field(targets, sources, softening_,
              blocks[1] == blocks[2] ? Pairs::same_block : Pairs::distinct_blocks, as_field(field));
    return flops_per_pair * static_cast<double>(targets.x.size()) * static_cast<double>(sources.x.size());
  }

  model::Result finish(const Store& store) override {
    const bool leads = layout_.ring().fixed_team(context_.comm.rank()).position == 0;
    const Range owned = leads ? own_ : Range{};
    const Points at = as_points(store.holding(particles));
    const Field field = as_field(store.holding(forces));

    // A row of x, y, z, strength, force and potential for each particle.
    std::vector<std::array<double, 8>> rows(owned.size());
    std::array<double, 2> sums{};
    for (Index i = 0; i < owned.size(); ++i) {
      const double pull = attraction_ * at.strength[i];
      rows[i] = {at.x[i],           at.y[i],           at.z[i],           at.strength[i],
                 pull * field.x[i], pull * field.y[i], pull * field.z[i], -attraction_ * field.potential[i]};
      sums[0] += at.strength[i] * rows[i][7] / 2;
      sums[1] += at.x[i] * rows[i][4] + at.y[i] * rows[i][5] + at.z[i] * rows[i][6];
    }
    context_.comm.combine(sums, Combine::sum);
    if (!std::isfinite(sums[0] + sums[1])) {
      throw model::UsageError(
          "the forces are not finite, as when two particles are in one place; give a softening");
    }

    model::Result result{{"potential_energy", sums[0]}, {"virial", sums[1]}};
    if (context_.order.verify) result["error"] = error(owned, rows);
    if (!context_.order.output.empty() && !rows.empty()) {
      DenseMatrix{context_.order.output}.write(owned, {0, 8}, {rows[0].data(), owned.size(), 8, 8});
    }
    return result;
  }

 private:
  /// The worse of the errors of force and of potential, against every particle in turn.
  double error(Range owned, const std::vector<std::array<double, 8>>& rows) const {
    constexpr Index at_a_time = 4096;
    const std::vector<Particle> targets = read_particles(context_, owned);
    std::vector<std::array<Reference, 4>> sums(owned.size());
    for (Index first = 0; first < layout_.count() && !targets.empty(); first += at_a_time) {
      const std::vector<Particle> sources =
          read_particles(context_, {first, std::min(first + at_a_time, layout_.count())});
      for (Index i = 0; i < owned.size(); ++i) {
        for (Index j = 0; j < std::ssize(sources); ++j) {
          if (first + j != owned.begin + i) add_pair(sums[i], targets[i], sources[j]);
        }
      }
    }
    Check force;
    Check potential;
    for (Index i = 0; i < owned.size(); ++i) {
      for (std::size_t k = 0; k < 4; ++k) (k < 3 ? force : potential).compare(rows[i][4 + k], sums[i][k]);
    }
    const auto count = static_cast<double>(layout_.count());
    const double force_error = force.error(context_.comm, 3 * count);
    return std::max(force_error, potential.error(context_.comm, count));
  }

  void add_pair(std::array<Reference, 4>& sums, const Particle& target, const Particle& source) const {
    const std::array<double, 3> d{source.x - target.x, source.y - target.y, source.z - target.z};
    const double r = std::sqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2] + softening_ * softening_);
    const double pull = attraction_ * target.strength * source.strength / (r * r * r);
    for (std::size_t k = 0; k < 3; ++k) sums[k].add(pull * d[k]);
    sums[3].add(-attraction_ * source.strength / r);
  }

  const Context& context_;
  Layout layout_;
  Range own_;
  double softening_;
  double attraction_;  ///< masses attract, and like charges repel
};

}  // namespace

std::unique_ptr<RankKernel> make(const Context& context) { return std::make_unique<AllPairs>(context); }

std::vector<TimedCall> pair_field_calls(std::span<const double> point) {
  const auto blocks = std::make_shared<std::array<std::vector<double>, 3>>();
  for (std::size_t b = 0; b < 3; ++b) {
    const auto words = words_per_particle * static_cast<Index>(point[b % 2]);
    for (Index i = 0; i < words; ++i) (*blocks)[b].push_back(model::unit_real(model::mix(b, i)));
  }
  return {{"", flops_per_pair * point[0] * point[1], [blocks] {
             auto& [targets, sources, field] = *blocks;
             add_field(as_points({targets}), as_points({sources}), 0, Pairs::distinct_blocks,
                       as_field({field}));
           }}};
}

}  // namespace catune::kernels::nbody
