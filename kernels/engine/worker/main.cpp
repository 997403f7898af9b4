// The program that ranks run. catune starts it with the name of a job file; see model/job.hpp.
#include <fmt/format.h>
#include <unistd.h>

#include <fstream>

#include <catune/formats/matrices/staged.hpp>
#include <catune/formats/text/text.hpp>
#include <catune/kernels/engine/executor.hpp>
#include <catune/kernels/engine/finite.hpp>
#include <catune/kernels/engine/modelled.hpp>
#include <catune/kernels/engine/worker/local_rates.hpp>
#include <catune/kernels/engine/worker/measure.hpp>
#include <catune/kernels/local/device/opencl.hpp>
#include <catune/kernels/local/threads.hpp>
#include <catune/kernels/probe/patterns.hpp>
#include <catune/model/machine/computer.hpp>
#include <catune/model/machine/placement.hpp>
#include <catune/model/program/kernel.hpp>

namespace catune::kernels {
namespace {

/// The driver has parsed the user's files, so only their binary copies are read here.
class StagedInputs final : public model::Inputs {
 public:
  explicit StagedInputs(const model::TrialRequest& request) : request_(request) {}

  model::FileShape shape(const std::string& key) const override {
    if (model::find_key(model::find_kernel(request_.kernel).keys, key).type == model::Type::sparse_file) {
      const formats::SparseFile file(request_.files.at(key));
      return {file.rows(), file.cols(), file.nonzeros()};
    }
    const formats::DenseFile file(request_.files.at(key));
    return {file.rows(), file.cols()};
  }

  std::vector<model::Position> nonzeros(const std::string& key) const override {
    const formats::SparseFile file(request_.files.at(key));
    std::vector<model::Position> all;
    file.for_each({0, file.rows()}, {0, file.cols()}, [&](const formats::Triplet& entry) {
      all.push_back({entry.row, entry.col});
    });
    return all;
  }

  std::vector<double> rows(const std::string& key, model::Range range) const override {
    if (!request_.files.contains(key)) return {};
    const formats::DenseFile file(request_.files.at(key));
    std::vector<double> values(range.size() * file.cols());
    file.read({range.begin, range.end}, {0, file.cols()}, values);
    return values;
  }

 private:
  const model::TrialRequest& request_;
};

void log(const model::WorkerJob& job, model::LogLine line) {
  std::ofstream(job.log, std::ios::app) << model::write_log_line(std::move(line));
}

/// Appends from several hosts can overwrite each other on NFS, so the log is rank 0's process's alone. Any
/// other process that fails leaves a file of its own beside it.
void log_failure(const model::WorkerJob& job, const std::exception& error, bool writes_log) {
  const bool no_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
  const std::string line = model::write_log_line(
      {.outcome =
           model::Outcome{.failure = no_memory ? "out of memory" : error.what(),
                          .bad_input = dynamic_cast<const std::invalid_argument*>(&error) != nullptr}});
  std::string path = job.log;
  if (!writes_log && job.platform.empty() && !path.empty())
    close(mkstemp((path += ".failure-XXXXXX").data()));
  std::ofstream(path, std::ios::app) << line;
}

/// One for each process, so simulated ranks share it.
class Worker {
 public:
  explicit Worker(const model::WorkerJob& job)
      : job_(job), setup_(use_threads(model::narrow<int>(job.threads))) {}

  void run(Transport& world, Host& host) {
    const auto report = [&](model::LogLine line) {
      // Every rank must have written its output by now, and none may log the next failure before this.
      host.align();
      if (world.rank() == 0) log(job_, std::move(line));
      host.align();
    };
    try {
      // Under another MPI's launcher each process finds itself alone.
      if (world.size() != job_.ranks) {
        throw std::runtime_error(fmt::format(
            "MPI has a world of {}, so the launcher does not suit the MPI that catune was built with",
            world.size()));
      }
      report({.worker_info = worker_info(host)});
      device::set_place(job_.device, host.rank_in_node(), setup_.threads);
      if (job_.timing_passes > 0) report({.local_rates = time_local_kernels(job_, world, host)});
      for (const std::vector<model::Pattern>& batch : job_.patterns)
        report({.patterns = probe::time_patterns(batch, world, host, job_.skeleton)});
      for (const model::TrialRequest& request : job_.trials)
        report({.outcome = run_trial(request, world, host)});
    } catch (const std::exception& error) {
      log_failure(job_, error, world.rank() == 0);
      host.abort();
    }
  }

 private:
  model::WorkerInfo worker_info(Host& host) const {
    model::WorkerInfo found = host.worker_info();
    found.build = CATUNE_BUILD;
    found.runtime.set("threads", Index{setup_.threads});
    found.runtime.set("blas", setup_.blas);
    found.runtime.set("blas_threads", Index{setup_.blas_threads});
    found.runtime.set("vector_target", setup_.vector_target);
    found.runtime.set("processor", model::this_computer().processor);
    return found;
  }

  const model::Kernel& descriptor_of(const model::TrialRequest& request) {
    if (request.plan_file.empty()) return model::find_kernel(request.kernel);
    if (written_.plan_file != request.plan_file)
      written_ = model::program::kernel(request.plan_file, request.kernel);
    return written_;
  }

  /// The first rank to ask builds the schedule, and the others share it.
  std::unique_ptr<RankKernel> skeleton(const model::Kernel& kernel, const Context& context) {
    if (modelled_request_ != &context.request) modelled_ = std::make_shared<Modelled>(kernel, context);
    modelled_request_ = &context.request;
    if (kernel.is_written()) return std::make_unique<WrittenKernel>(context, modelled_);
    return std::make_unique<SkeletonKernel>(context, modelled_);
  }

  model::Outcome run_trial(const model::TrialRequest& request, Transport& cores, Host& host) {
    const model::Kernel& descriptor = descriptor_of(request);
    const model::RankMap rank_map(descriptor, request.config, cores.size(), by_switch_);
    const std::unique_ptr<Transport> placed =
        rank_map.is_plain() ? nullptr : cores.split(0, static_cast<int>(rank_map.rank(cores.rank())));
    Transport& world = placed ? *placed : cores;
    Comm comm(world, host, job_.chunk_words);
    const StagedInputs inputs(request);
    const Context context{request, inputs, job_.machine, comm, [&](const std::string& line) {
                            if (request.reports_progress && comm.rank() == 0) log(job_, {.progress = line});
                          }};
    const std::unique_ptr<RankKernel> kernel =
        job_.skeleton || descriptor.is_written() ? skeleton(descriptor, context) : make_rank_kernel(context);
    Executor executor(*kernel, comm, job_.skeleton);
    host.watch_cores();

    auto [measured, own_seconds] =
        measure(executor, *kernel, comm, {request.repetitions, !job_.platform.empty()});
    std::vector<double> rank_seconds;
    if (request.times_each_rank) rank_seconds = probe::gather_on_root({&own_seconds, 1}, world);
    measured.peak_resident_bytes = host.peak_resident_bytes();
    world.reduce({&measured.peak_resident_bytes, 1}, 0, Combine::max);
    measured.crowded_ranks = host.crowded_ranks();
    model::Result result = kernel->finish(executor.store());
    require_finite(result);
    return {.measured = measured, .result = std::move(result), .rank_seconds = std::move(rank_seconds)};
  }

  const model::WorkerJob& job_;
  LocalSetup setup_;
  std::vector<Index> by_switch_ = model::cores_by_switch(job_.machine, job_.ranks);
  model::Kernel written_;
  const model::TrialRequest* modelled_request_ = nullptr;
  std::shared_ptr<const Modelled> modelled_;
};

}  // namespace
}  // namespace catune::kernels

int main(int argc, char** argv) {
  using namespace catune;
  if (argc != 2) {
    fmt::print(stderr, "This program is started by catune; see catune run --help.\n");
    return 2;
  }
  model::WorkerJob job;
  try {
    job = model::read_job(formats::read_text(argv[1]));
    kernels::Worker worker(job);
    kernels::run_ranks(job, [&](kernels::Transport& world, kernels::Host& host) { worker.run(world, host); });
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    kernels::log_failure(job, error, false);
    return 1;
  }
}
