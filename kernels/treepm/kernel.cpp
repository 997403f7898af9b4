// One rank's data and local work in treepm.
#include <fmt/format.h>

#include <cstring>

#include <catune/kernels/engine/rank_kernel.hpp>
#include <catune/kernels/treepm/checkpoint.hpp>
#include <catune/kernels/treepm/hdf5_file.hpp>
#include <catune/kernels/treepm/long_range/mesh.hpp>
#include <catune/kernels/treepm/outcome.hpp>
#include <catune/kernels/treepm/start.hpp>
#include <catune/kernels/treepm/timed_calls.hpp>
#include <catune/model/algorithms/treepm/schedule.hpp>

namespace catune::kernels::treepm {
namespace {

namespace plans = model::treepm;
using plans::LoopCall;

class MeshKernel final : public RankKernel {
 public:
  explicit MeshKernel(const Context& context)
      : context_(context),
        rank_(context.comm.rank()),
        problem_(context.request.problem, context.inputs),
        choices_(context.request.config),
        domains_(problem_.grid, context.comm.size(), choices_.pencils, choices_.overload),
        mesh_(domains_, rank_),
        dynamics_(problem_, choices_, domains_, rank_),
        stepper_(problem_, problem_.clock, choices_, domains_, [this](bool due) { end_step(due); }) {}

  model::Plan plan() const override {
    plans::LoopCounts once{};
    once.fill(1);
    return plan_of(domains_, rank_, once, choices_.on_device);
  }
  Index words(Buffer buffer, Index block) const override {
    const double words = block_words(domains_, buffer, block, problem_.per_cell());
    if (!elastic()[buffer]) return std::llround(words);
    // With room for the usual fluctuations, since a longer block takes a second message.
    return plans::particle_words * static_cast<Index>(1.5 * words / plans::particle_words + 16);
  }
  Store::Elastic elastic() const override { return Store::Elastic(0b111111) << plans::movers; }
  Index scratch_words() const override {
    return mesh_.words() + dynamics_.words() + plans::particle_words * std::ssize(initial_.particles);
  }

  void load(Store& /*store*/) override {
    const std::string& checkpoint = context_.request.checkpoint;
    if (!checkpoint.empty()) require_hdf5();
    if (rank_ == 0 && context_.request.reports_progress) {
      if (const std::string accuracy_warning = plans::ParticleModel(problem_).accuracy_warning();
          !accuracy_warning.empty())
        context_.show_progress("warning: " + accuracy_warning);
    }
    if (!checkpointer_.resumes()) {
      initial_.particles = first_particles(problem_, particle_set().block());
    } else {
      initial_ = read_checkpoint(context_, checkpointer_, problem_, particle_set().block());
      context_.show_progress(fmt::format("going on from step {} of {}", initial_.counters.step, checkpoint));
    }
    initial_.moved.resize(initial_.particles.size());
  }

  std::optional<std::size_t> next_loop(const Store& store) override {
    if (!call_) {
      ++repetitions_;
      stepper_.begin(initial_.entry, initial_.counters);
    }
    call_ = stepper_.next({store.holding(plans::status).data, plans::status_words});
    if (!call_) return {};
    return call_->loop;
  }

  double work(int task, std::span<const Index> /*blocks*/, Store& store) override {
    const LoopCall call = call_.value_or(LoopCall{});
    double* status = store.holding(plans::status).data;
    Dynamics::State& state = dynamics_.state();
    switch (task) {
      case plans::start: begin_repetition(); break;
      case plans::stream:
        status[plans::farthest_drift] = dynamics_.stream(call.amount);
        status[plans::checkpoint_is_due] = rank_ == 0 && checkpointer_.is_due() ? 1 : 0;
        break;
      case plans::leave:
        if (call.probes) dynamics_.probe_stale();
        particle_set().drop_replicas();
        break;
      case plans::send_x:
      case plans::send_y:
      case plans::send_z: send(task - plans::send_x, call.first, store); break;
      case plans::receive: receive(call.loop - plans::send_x, store); break;
      case plans::settle:
        particle_set().settle();
        status[plans::square_errors] = call.probes ? dynamics_.probe_fresh() : 0;
        status[plans::square_forces] = call.probes ? state.long_squares + state.short_squares : 0;
        break;
      case plans::displace: dynamics_.displace(mesh_.block()); break;
      case plans::kick_long: dynamics_.kick_long(mesh_.block(), call.mesh, call.amount); break;
      case plans::record_long: dynamics_.record_long(mesh_.block(), call.mesh, call.amount); break;
      case plans::classify: status[plans::dense_particles] = static_cast<double>(dynamics_.classify()); break;
      case plans::kick_short:
      case plans::kick_dense: return dynamics_.kick_short(call.amount, call.dense_amount);
      case plans::record: return dynamics_.record();
      case plans::upload: dynamics_.upload(); break;
      case plans::download: dynamics_.download(); break;
      default: return work_on_mesh(task, call, store);
    }
    return 0;
  }

  Undo prepare_undo(const model::Work& step, std::span<const Index> /*blocks*/,
                    const Store& /*store*/) override {
    // What the device holds is not kept.
    if (choices_.on_device &&
        (step.task == plans::stream || (step.task >= plans::classify && step.task <= plans::download)))
      return {};
    if (step.task == plans::deposit || step.task == plans::classify || step.task == plans::start)
      return [] {};
    if (step.task > plans::receive) return [this, kept = mesh_.state()] { mesh_.state() = kept; };
    return [this, kept = dynamics_.state()] { dynamics_.state() = kept; };
  }

  model::Result finish(const Store& /*store*/) override {
    require_finite_particles(problem_, dynamics_);
    const StepCounters& counters = stepper_.counters();
    auto held = static_cast<double>(particle_set().particles.size());
    context_.comm.combine({&held, 1}, Combine::sum);
    model::Result result{
        {"replicas_per_particle", held == 0 ? 0 : held / static_cast<double>(problem_.count()) - 1}};
    if (problem_.clock.steps > 0) {
      result.insert({{"refreshes", counters.refreshes},
                     {"early_refreshes", counters.early_refreshes},
                     {"overload_error", counters.overload_error},
                     {"dense_steps", counters.dense_steps},
                     {"kinetic_energy", kinetic_energy(problem_, dynamics_, context_.comm)}});
    }
    if (const DeviceParticles* device = dynamics_.device()) {
      result["uploads"] = static_cast<double>(device->uploads()) / static_cast<double>(repetitions_);
      result["downloads"] = static_cast<double>(device->downloads()) / static_cast<double>(repetitions_);
    }
    add_spectrum(problem_, first_shells_, last_shells_, context_.comm, result);
    if (context_.request.verify) {
      result["force_error"] = ewald_error(problem_, dynamics_, context_.comm);
      result["error"] = std::hypot(result["force_error"], counters.overload_error);
    }
    if (!context_.request.output.empty())
      write_particles(problem_, dynamics_, context_.request.output, rank_);
    return result;
  }

 private:
  ParticleSet& particle_set() { return dynamics_.particle_set(); }
  void begin_repetition() {
    particle_set().particles = initial_.particles;
    particle_set().moved = initial_.moved;
    dynamics_.state().long_squares = initial_.long_squares;
    dynamics_.state().short_squares = initial_.short_squares;
    first_shells_ = initial_.first_shells;
  }

  /// Only the first repetition reports progress and writes checkpoints.
  void end_step(bool checkpoint_due) {
    if (repetitions_ > 1) return;
    const StepCounters& counters = stepper_.counters();
    if (counters.step > 0) {
      context_.show_progress(fmt::format(
          "step {} of {}{}", counters.step, problem_.clock.steps,
          problem_.clock.expands() ? fmt::format(", a = {:.4g}", problem_.clock.scale_factor(counters.step))
                                   : ""));
    }
    if (!checkpoint_due || context_.request.checkpoint.empty()) return;
    write_checkpoint(context_, checkpointer_, counters, first_shells_, dynamics_.state());
    checkpointer_.restart_interval();
  }

  void send(int axis, bool first, Store& store) {
    if (first) particle_set().select_outgoing(axis);
    for (const int way : {1, -1}) {
      const std::vector<Particle>& leaving = particle_set().outgoing(way);
      const WordSpan words =
          store.resize_held(plans::movers_buffer(axis, way), plans::particle_words * std::ssize(leaving));
      if (!leaving.empty()) std::memcpy(words.data, leaving.data(), leaving.size() * sizeof(Particle));
    }
  }

  void receive(int axis, const Store& store) {
    for (const int way : {1, -1}) {
      const WordSpan words =
          store.block(plans::movers_buffer(axis, way), domains_.neighbour(rank_, axis, -way));
      particle_set().take_incoming(axis, way,
                                   {reinterpret_cast<const Particle*>(words.data),
                                    static_cast<std::size_t>(words.size / plans::particle_words)});
    }
  }

  double work_on_mesh(int task, const LoopCall& call, const Store& store) {
    if (task == plans::deposit)
      call.noise ? fill_with_noise(problem_, particle_set().block(), mesh_.block())
                 : deposit_mass(particle_set().particles, particle_set().block(), mesh_.block(),
                                dynamics_.shift_of(call.mesh));
    mesh_.perform(
        task, [&](Buffer buffer, Index block) { return store.block(buffer, block).data; },
        [&](Slab& modes) {
          if (call.first || call.last) last_shells_ = Shells(modes, problem_.grid);
          if (call.first) first_shells_ = last_shells_;
          call.noise ? colour_noise(modes, problem_)
                     : solve_poisson(modes, problem_.grid, long_law(problem_, choices_));
        });
    return task == plans::convolve ? solve_flops(domains_, rank_) : 0;
  }

  const Context& context_;
  Index rank_;
  Problem problem_;
  Choices choices_;
  Domains domains_;
  Mesh mesh_;
  Dynamics dynamics_;
  TimeStepper stepper_;
  InitialState initial_;
  std::optional<LoopCall> call_;
  Shells first_shells_, last_shells_;
  Index repetitions_ = 0;
  Checkpointer checkpointer_{context_};
};

}  // namespace

Implementation implementation() { return {construct<MeshKernel>, timers()}; }

}  // namespace catune::kernels::treepm
