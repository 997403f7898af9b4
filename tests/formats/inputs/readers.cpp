#include "formats/inputs/readers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "support/inputs.hpp"

#include <catune/formats/matrices/graph.hpp>
#include <catune/formats/matrices/npy.hpp>
#include <catune/formats/particles/rewrite.hpp>
#include <catune/formats/text/observations.hpp>
#include <catune/formats/text/text.hpp>
#include <catune/formats/timings/benchmarks.hpp>
#include <catune/kernels/concord/checkpoint.hpp>
#include <catune/model/machine/machine_file.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/model/program/definition.hpp>
#include <catune/model/program/kernel.hpp>
#include <catune/model/recording/pricing.hpp>
#include <catune/results/tables/table.hpp>
#include <catune/tuner/search/sweep.hpp>
#include <catune/tuner/timings/proposal.hpp>

namespace catune::test {
namespace {

using Path = std::filesystem::path;

std::vector<std::uint32_t> backwards(std::size_t count) {
  std::vector<std::uint32_t> order(count);
  std::iota(order.rbegin(), order.rend(), 0);
  return order;
}

std::string matrix(const Path& path) {
  const formats::SparseMatrix read = formats::read_sparse(path);
  std::string text = fmt::format("{} x {}", read.rows, read.cols);
  for (const auto& [row, col, value] : read.entries) text += fmt::format(" ({} {} {})", row, col, value);
  return text;
}

std::string table(const Path& path) {
  // Made dense, a sparse matrix may rightly take all of memory.
  if (const formats::Input input(path);
      formats::is_matrix_format(input.head()) && !formats::is_npy(input.head()))
    return matrix(path);
  const formats::DenseMatrix read = formats::read_observations(path, formats::Drop::rows).table;
  return fmt::format("{} {} {}", read.rows, fmt::join(read.column_names, " "), read.values);
}

/// Each array of a .npz, which a fuzzer would seldom reach through the checksums of its archive.
std::string array(const Path& path) {
  const formats::NpyArray read = formats::parse_npy_array(formats::Input(path).bytes(), path);
  return fmt::format("{} {}", read.shape, read.values);
}

std::string timings(const Path& path) {
  std::string text;
  for (const auto& row :
       tuner::timings::read_timings(tuner::timings::open_timings(path), model::find_kernel("nbody").keys, {}))
    text += fmt::format("{} {} {} {}\n", to_string(row.keys), to_string(row.layout), row.seconds.total,
                        row.failure);
  return text;
}

/// As catune import reads a table, or a file of Extra-P, for which there is no program file.
std::string proposal(const Path& path) {
  const tuner::timings::TimingsText read = tuner::timings::open_timings(path);
  const std::vector<tuner::timings::RawColumn> columns = raw_columns(read);
  const std::string text =
      proposed_definition("app", guess_roles(columns, {}, read.meanings, false, path), {}, nullptr);
  const model::program::Definition definition = model::program::read_definition(text, path);
  std::string rows;
  for (const auto& row :
       read_timings(read, definition.keys(), {definition.columns.begin(), definition.columns.end()}))
    rows += fmt::format("{} {} {} {}\n", to_string(row.keys), to_string(row.layout), row.seconds.total,
                        row.regions);
  return rows;
}

std::string particles(const Path& path) {
  const formats::ParticleFile file = formats::read_particle_file(path);
  const formats::Particles& all = file.particles;
  if (!file.has_more_frames) {
    formats::Input input(path);
    reordered_particles(formats::holds_binary_particles(input.head()) ? input.bytes() : input.text(), path,
                        file, backwards(all.size()));
  }
  return fmt::format("{} {}", std::vector{all.x, all.y, all.z, all.vx, all.vy, all.vz, all.mass, all.charge},
                     file.cell.value_or(formats::Cell{}).length);
}

std::string mesh(const Path& path) {
  const formats::Mesh read = formats::read_mesh(path);
  if (!read.points.empty()) {
    formats::Input input(path);
    formats::renumbered_mesh(formats::text_or_binary_mesh(input), path, backwards(read.nodes));
  }
  return fmt::format("{} {} {}", read.nodes, read.points, read.edges);
}

std::string graph(const Path& path) {
  const formats::Graph read = formats::read_graph(path);
  return fmt::format("{} {} {}", fmt::join(read.names, " "), read.edges, read.weights);
}

std::string clusters(const Path& path) {
  const formats::Labels read = formats::read_labels(path, "");
  return fmt::format("{} / {}", fmt::join(read.nodes, " "), fmt::join(read.clusters, " "));
}

std::string benchmarks(const Path& path) {
  std::string text;
  for (const formats::BenchmarkTable& each : formats::read_benchmarks(path).tables) {
    text += fmt::format("\n{} on {}:", static_cast<int>(each.kind), each.ranks);
    for (const formats::BenchmarkRow& row : each.rows) text += fmt::format(" {} {}", row.bytes, row.seconds);
  }
  return text;
}

std::string profile(const Path& path) {
  return write_machine(model::read_machine(formats::read_text(path), path));
}

std::string best(const Path& path) {
  return write_table(results::read_table(formats::read_text(path), path), ".json");
}

std::string checkpoint(const Path& path) {
  return fmt::to_string(kernels::concord::read_checkpoint(path, "n=3").size());
}

std::string sweep(const Path& path) {
  const tuner::Sweep read = tuner::read_sweep(path);
  std::string text = fmt::format("{} {} {}", read.placement.on, read.predictions.size(), read.maps.size());
  for (const tuner::SweepTuning& each : read.tunings) {
    text += fmt::format("\n{} {} {} {}", each.tunable->kernel.name, to_string(each.request.problem),
                        each.request.narrowing.to_string(), each.ranks);
  }
  return text;
}

std::string program(const Path& path) {
  return model::program::read_definition(formats::read_text(path), path).digest();
}

/// A small one is checked and priced too, since only that evaluates its formulas.
std::string plan(const Path& path) {
  const model::Kernel kernel = model::program::kernel(formats::read_text(path), path);
  const OneMatrix no_files;
  const auto workload = kernel.workload(with_defaults(kernel.keys, {}), no_files);
  std::string text = fmt::format("{} {}", kernel.plan_digest, workload->lower_bound(8, 1e6).traffic.words);
  // A space of millions of configurations rightly takes seconds to list.
  if (!kernel.is_written() || kernel.keys.size() > 6) return text;
  const model::Settings config = workload->configurations(8, {}, model::Search::everything).back();
  const model::Detail detail =
      workload->detail_effort(8, config) < 1e7 ? model::Detail::blocks : model::Detail::summary;
  const auto schedule = workload->schedule(8, config, detail);
  return fmt::format("{} {} {}", text, price(*schedule, detail, {}).seconds.total,
                     to_string(schedule->plan(3), kernel.vocabulary));
}

/// A short one is replayed too, since only that shows whether its plans fit together.
std::string recording(const Path& path) {
  std::string text = formats::read_text(path);
#ifdef CATUNE_SANITIZE
  // A fuzzer would never get past the checksum.
  if (text.size() % 8 != 0) text = model::recording::with_checksum(text.substr(0, text.rfind("checksum")));
#endif
  const model::recording::Recording read = model::recording::read_recording(text, path);
  double steps = 0;
  for (const model::recording::RecordedPlan& plan : read.plans)
    for_each_step(plan, [&](const model::recording::RecordedStep& step, double times) {
      steps += times * static_cast<double>(1 + step.choice);
    });
  return fmt::format("{}{}", write_recording(read),
                     steps < 1e4 ? price(read, {.ranks_per_node = 2}).seconds.total : 0);
}

std::string launcher(const Path& path) {
  const tuner::Scheduler read = tuner::read_scheduler(path);
  return fmt::format("{} / {}", fmt::join(read.launch, " "), fmt::join(read.submit, " "));
}

}  // namespace

const std::vector<Reader>& readers() {
  static const std::vector<Reader> all{{"matrix", "matrices", matrix},
                                       {"archive", "matrices", matrix},
                                       {"array", "matrices", array},
                                       {"table", "tables", table},
                                       {"timings", "tables", timings},
                                       {"proposal", "tables", proposal},
                                       {"extrap", "benchmarks", proposal},
                                       {"particles", "particles", particles},
                                       {"mesh", "graphs", mesh},
                                       {"graph", "graphs", graph},
                                       {"clusters", "graphs", clusters},
                                       {"benchmarks", "benchmarks", benchmarks},
                                       {"profile", "stored", profile},
                                       {"best", "stored", best},
                                       {"checkpoint", "stored", checkpoint},
                                       {"recording", "recordings", recording},
                                       {"sweep", "sweeps", sweep},
                                       {"program", "programs", program},
                                       {"plan", "plans", plan},
                                       {"launcher", "programs", launcher}};
  return all;
}

}  // namespace catune::test
