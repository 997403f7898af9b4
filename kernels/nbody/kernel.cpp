// One rank's data and local work in nbody.
#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include <catune/kernels/nbody/device_field.hpp>
#include <catune/kernels/nbody/kernel.hpp>
#include <catune/kernels/nbody/motion_log.hpp>
#include <catune/kernels/nbody/reference.hpp>
#include <catune/model/algorithms/nbody/halo/plan.hpp>
#include <catune/model/algorithms/nbody/teams/decomposition.hpp>
#include <catune/model/error.hpp>
#include <catune/model/keys/device_key.hpp>

namespace catune::kernels::nbody {
namespace {

using namespace model::nbody;

class ParticleKernel final : public RankKernel {
 public:
  explicit ParticleKernel(const Context& context)
      : context_(context),
        population_(read_problem(context.request.problem, context.inputs), context.inputs),
        problem_(population_.problem()),
        parts_(population_, context.comm.size(), context.request.config, model::Detail::blocks),
        rank_(parts_.team_rank(context.comm.rank())),
        local_forces_(problem_),
        motion_log_(population_, !context.request.output.empty()),
        start_(problem_, {}),
        particle_set_(start_),
        step_(problem_.steps) {
    const Index targets = index_block(rank_.team).size();
    if (model::uses_device(context.request.config))
      device_field_.emplace(problem_, context.machine, targets, parts_.gathers() ? problem_.count : targets);
  }

  model::Plan plan() const override { return parts_.plan(context_.comm.rank()); }

  Index words(Buffer buffer, Index block) const override {
    const Index first = first_size(block);
    const Index slack = parts_.elastic() ? first / 8 + 16 : 0;
    return static_cast<Index>(
        parts_.words(buffer, static_cast<double>(buffer == migrants ? slack : first + slack)));
  }

  Store::Elastic elastic() const override {
    return parts_.elastic() ? Store::Elastic{}.set().reset(census) : Store::Elastic{};
  }

  Index scratch_words() const override {
    return local_forces_.scratch_words() + std::ssize(gathered_) + motion_log_.words() +
           words_per_body * (start_.size() + particle_set_.size());
  }

  void load(Store& store) override {
    ParticleSet own = own_particles();
    if (problem_.steps > 0) {
      start_ = std::move(own);
    } else {
      own.publish(store.block(particles, rank_.team));
    }
  }

  double work(int task, std::span<const Index> blocks, Store& store) override {
    switch (task) {
      case interact:
        return add_sources(store, store.block(particles, blocks[2]), blocks[1] == blocks[2] ? 0 : -1);
      case interact_all:
        return add_sources(store, problem_.is_single ? gather<float>(store) : gather<double>(store),
                           index_block(rank_.team).begin);
      case clear: begin_evaluation(store); break;
      case absorb: {
        const std::span<double> sum = store.block(forces, rank_.team).span();
        std::transform(sum.begin(), sum.end(), store.block(reactions, rank_.team).data, sum.begin(),
                       std::plus());
        break;
      }
      default: move(task, blocks[0], store);
    }
    return 0;
  }

  double perform(const model::Work& step, std::span<const Index> blocks, Store& store) override {
    if (step.task == pack || step.task == unpack) return repack(step, blocks[0], store);
    if (step.task < first_interaction) return work(step.task, blocks, store);
    std::array<Bodies, most_members> bodies;
    for (std::size_t b = 0; b < blocks.size(); ++b)
      bodies[b] = step.blocks[b].buffer == particles ? own(store)
                                                     : slot_block(store, step.blocks[b].buffer, blocks[b]);
    return local_forces_.add(interaction_of(step.task), std::span(bodies).first(blocks.size()),
                             blocks.front() < blocks.back());
  }

  Undo prepare_undo(const model::Work& step, std::span<const Index> blocks, const Store& store) override {
    // Neither a neighbour list that is reused between steps nor a migration can be undone.
    const bool migrates = problem_.has_cutoff() && problem_.steps > 0;
    switch (step.task) {
      case pack:
      case unpack:
      case restart:
      case publish: return [] {};
      case absorb: return restorer(store.block(forces, rank_.team));
      case drift:
      case kick: return [this, kept = particle_set_] { particle_set_ = kept; };
      default:
        if (migrates) return {};
    }
    if (step.task == clear) {
      return [this, kept = step_, totals = local_forces_.totals()] {
        step_ = kept;
        local_forces_.go_back_to(totals);
      };
    }
    std::vector<Undo> fields{restorer(store.block(forces, rank_.team))};
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      if (step.blocks[b].buffer >= first_slot)
        fields.push_back(restorer(store.block(step.blocks[b].buffer, blocks[b])));
    }
    return [this, fields = std::move(fields), totals = local_forces_.totals()] {
      for (const Undo& restore : fields) restore();
      local_forces_.go_back_to(totals);
    };
  }

  model::Result finish(const Store& store) override {
    motion_log_.note(step_, local_forces_.totals());
    const Field field = own_field(store);
    if (problem_.steps == 0) {
      particle_set_ = own_particles();
      motion_log_.note(step_, particle_set_, field);
    }
    model::Result result = motion_log_.result(context_.comm);
    if (context_.request.verify)
      result["error"] = error_of(context_, population_, particle_set_, field, result);
    if (!context_.request.output.empty()) motion_log_.write(context_.request.output, context_.comm.rank());
    return result;
  }

 private:
  Range index_block(Index block) const {
    return model::even_part(problem_.count, block, parts_.torus().teams());
  }
  Index first_size(Index block) const {
    return parts_.spatial() ? context_.request.cuts.at(sizes_cut).at(block) : index_block(block).size();
  }
  bool is_own(const Body& body) const {
    return parts_.torus().owner(problem_.wrapped(body.position)) == rank_.team;
  }

  /// The team's initial particles. Only the leader has any.
  ParticleSet own_particles() const {
    if (rank_.layer > 0) return {problem_, {}};
    if (!parts_.spatial()) return {problem_, population_.read(index_block(rank_.team))};
    std::vector<Body> bodies;
    bodies.reserve(first_size(rank_.team));
    population_.for_each([&](const Body& body) {
      if (is_own(body)) bodies.push_back(body);
    });
    if (std::ssize(bodies) != first_size(rank_.team))
      throw std::runtime_error("this rank and catune put a particle in different cells");
    ParticleSet particle_set(problem_, std::move(bodies));
    sort(particle_set);
    return particle_set;
  }

  void sort(ParticleSet& particle_set) const {
    if (parts_.spatial()) particle_set.sort_as(context_.request.config);
  }

  static Points points(WordSpan block) { return as_points(block, block.size / words_per_particle); }

  Field own_field(const Store& store) const {
    const WordSpan words = store.block(forces, rank_.team);
    return as_field(words, words.size / problem_.force_words());
  }
  Bodies own(const Store& store) const {
    return {points(store.block(particles, rank_.team)), own_field(store)};
  }

  /// Adds their field at the team's particles, of which the first is the source `first_target`, unless that
  /// is -1.
  double add_sources(const Store& store, WordSpan sources, Index first_target) {
    const WordSpan targets = store.block(particles, rank_.team);
    if (device_field_) {
      device_field_->add(targets, sources, first_target, own_field(store));
    } else if (problem_.is_single) {
      add_field(as_single_points(targets), as_single_points(sources), problem_.softening, first_target,
                own_field(store));
    } else {
      return local_forces_.add_one_sided(own(store), points(sources), first_target);
    }
    const auto count_in = [&](WordSpan block) {
      return static_cast<double>(block.size) / static_cast<double>(problem_.particle_words());
    };
    return problem_.pair_flops(false) * count_in(targets) * count_in(sources);
  }

  Bodies slot_block(const Store& store, Buffer buffer, Index block) const {
    const WordSpan words = store.block(buffer, block);
    const Index count = words.size / parts_.words_each(buffer);
    return {as_points(words, count), as_field(words.part({words_per_particle * count, words.size}), count)};
  }

  /// All the blocks of an all-gather as one, so that the local kernel is called once.
  template <class Real>
  WordSpan gather(const Store& store) {
    gathered_.resize(problem_.particle_words() * problem_.count);
    auto* const all = reinterpret_cast<Real*>(gathered_.data());
    for (Index block = 0; block < parts_.ranks(); ++block) {
      const Range range = index_block(block);
      const auto* values = reinterpret_cast<const Real*>(store.block(particles, block).data);
      for (Index array = 0; array < words_per_particle; ++array)
        std::copy_n(values + array * range.size(), range.size(), all + array * problem_.count + range.begin);
    }
    return {gathered_};
  }

  void begin_evaluation(Store& store) {
    motion_log_.note(step_, local_forces_.totals());
    step_ = next_step();
    if (device_field_) device_field_->begin_evaluation();
    local_forces_.begin(step_, motion_log_.watches(step_) ? Wanted::everything : Wanted::forces);
    if (parts_.elastic()) {
      const Index count =
          rank_.layer == 0 ? particle_set_.size() : static_cast<Index>(store.holding(census).data[0]);
      for (const Buffer buffer : {particles, forces})
        store.resize_held(buffer, parts_.words_each(buffer) * count);
    }
    const WordSpan field = store.block(forces, rank_.team);
    std::fill_n(field.data, field.size, 0.0);
  }

  /// `pack` appends zeroed forces to a block's particles, and `unpack` extracts a slot's forces.
  double repack(const model::Work& step, Index block, Store& store) const {
    const Buffer from = step.blocks[0].buffer;
    const Buffer to = step.blocks[1].buffer;
    const WordSpan source = store.block(from, block);
    const WordSpan made =
        store.resize_slot(to, source.size / parts_.words_each(from) * parts_.words_each(to));
    const Index copied = std::min(source.size, made.size);
    std::fill(std::copy_n(source.data + source.size - copied, copied, made.data), made.data + made.size, 0.0);
    return 0;
  }

  Index next_step() const { return step_ == problem_.steps ? 0 : step_ + 1; }

  /// The tasks of time stepping, which only leaders have.
  void move(int task, Index block, Store& store) {
    if (task == restart) {
      particle_set_ = start_;
    } else if (task == drift && next_step() > 0) {
      if (!particle_set_.advance(own_field(store)))
        throw model::UsageError(fmt::format("the motion blew up at step {}; give a smaller dt", next_step()));
    } else if (task == emigrate) {
      const std::span<const Body> leaving = particle_set_.emigrate(parts_.torus(), rank_.team, block);
      const WordSpan made = store.resize_slot(migrants, words_per_body * std::ssize(leaving));
      if (!leaving.empty()) std::memcpy(made.data, leaving.data(), leaving.size_bytes());
    } else if (task == immigrate) {
      particle_set_.immigrate(store.block(migrants, block));
    } else if (task == publish) {
      if (next_step() > 0 && next_step() % steps_between_sorts == 0) sort(particle_set_);
      if (parts_.elastic()) count_and_check(store);
      particle_set_.publish(store.block(particles, rank_.team));
    } else if (task == kick && motion_log_.watches(step_)) {
      particle_set_.catch_up(own_field(store));
      motion_log_.note(step_, particle_set_, own_field(store));
    }
  }

  void count_and_check(Store& store) const {
    const Torus& torus = parts_.torus();
    std::pair<Index, double> fastest{};
    for (const Body& body : particle_set_.bodies()) {
      const Index owner = torus.owner(problem_.wrapped(body.position));
      for (int axis = 0; axis < 3 && owner != rank_.team; ++axis) {
        const Index left = std::abs(torus.shortest(torus.place(owner) - torus.place(rank_.team))[axis]);
        if (left > 0) fastest = std::max(fastest, {parts_.hops(axis) + left, body.id});
      }
    }
    // Not a UsageError, since a configuration with larger cells may succeed.
    if (fastest.first > 0) {
      throw std::runtime_error(
          fmt::format("in step {}, particle {} crossed {} teams' cells, and others may cross more; give more "
                      "hops, a smaller dt or a larger c",
                      next_step(), fastest.second + 1, fastest.first));
    }
    store.resize_held(particles, words_per_particle * particle_set_.size());
    if (rank_.layers > 1) store.holding(census).data[0] = static_cast<double>(particle_set_.size());
  }

  const Context& context_;
  Population population_;
  const Problem& problem_;
  Decomposition parts_;
  TeamRank rank_;
  LocalForces local_forces_;
  std::optional<DeviceField> device_field_;
  MotionLog motion_log_;
  ParticleSet start_;
  ParticleSet particle_set_;
  Index step_;  ///< whose forces were evaluated last
  std::vector<double> gathered_;
};

}  // namespace

std::unique_ptr<RankKernel> make(const Context& context) {
  if (has_halo(context.request.config)) return make_halo_kernel(context);
  return std::make_unique<ParticleKernel>(context);
}

Implementation implementation() { return {make, pair_timers()}; }

}  // namespace catune::kernels::nbody
