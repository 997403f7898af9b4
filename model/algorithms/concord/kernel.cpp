// The descriptor and the workload of concord: the estimate of a sparse inverse covariance matrix.
#include <fmt/format.h>

#include <algorithm>

#include <catune/model/algorithms/concord/schedule.hpp>
#include <catune/model/algorithms/pairlist/local_kernels.hpp>
#include <catune/model/algorithms/spmm/local_kernels.hpp>
#include <catune/model/bounds/products.hpp>
#include <catune/model/error.hpp>
#include <catune/model/keys/header_key.hpp>
#include <catune/model/plan/factor_pairs.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::concord {
namespace {

class ConcordWorkload final : public Workload {
 public:
  ConcordWorkload(const Settings& settings, const Inputs& inputs)
      : problem_(read_problem(settings, inputs)), inputs_(inputs) {}

  /// overlap=off is left out, as in the stored trials and tables that predate the key.
  std::vector<Settings> enumerate(Index ranks, const Narrowing& narrowing, Search search) const override {
    const std::vector<std::string> possible =
        problem_.samples > 0 ? algorithm_names : std::vector<std::string>{"cov"};
    std::vector<Settings> all;
    for (const std::string& algorithm : narrowing.texts("algorithm", possible)) {
      if (std::ranges::count(possible, algorithm) == 0)
        throw UsageError(fmt::format(
            "algorithm={} needs the samples; a covariance matrix takes algorithm=cov", algorithm));
      for (const auto& [c_omega, c_x] : factor_pairs(narrowing, "c_omega", "c_x", ranks)) {
        const Settings config{{"algorithm", algorithm}, {"c_omega", c_omega}, {"c_x", c_x}};
        const bool can_gain = c_omega * c_x < ranks && search == Search::everything;
        const bool has_plain = narrowing.allows("overlap", "off");
        if (has_plain) all.push_back(config);
        if (!has_plain || (can_gain && narrowing.allows("overlap", "on")))
          all.emplace_back(config).set("overlap", "on");
      }
    }
    return all;
  }

  std::unique_ptr<Schedule> build_schedule(Index ranks, const Settings& config,
                                           Detail detail) const override {
    return make_schedule(Layout(problem_, ranks, config), problem_.stats, detail);
  }

  double detail_effort(Index ranks, const Settings& config) const override {
    const Ring ring = Layout(problem_, ranks, config).ring();
    return 50 * static_cast<double>(ranks) *
           static_cast<double>(std::max(ring.fixed_blocks(), ring.moving_blocks()));
  }
  double summary_effort() const override { return 5; }

  Textbook textbook(Index ranks, const Settings& config) const override {
    return concord::textbook(Layout(problem_, ranks, config));
  }

  /// The bound of the sparse products, with X or with S, whichever is narrower; or that of X'X, which is the
  /// least that it takes to form one whole gradient from the samples.
  LowerBound lower_bound(Index ranks, double memory_words) const override {
    const Index width =
        problem_.samples > 0 ? std::min(problem_.samples, problem_.features) : problem_.features;
    const double results = static_cast<double>(problem_.stats.attempts) *
                           static_cast<double>(problem_.features) * static_cast<double>(width);
    const LowerBound sparse = product_bound(problem_.stats.per_row * results, results, ranks, memory_words);
    const Traffic dense =
        symmetric_product_bound(problem_.samples, problem_.features, ranks, memory_words).traffic;
    if (sparse.traffic.words >= dense.words) return sparse;
    return {dense, "of X'X or one whole gradient, with even work; the other iterations are left out"};
  }

  OutputShape output() const override {
    return {.rows = problem_.features, .cols = problem_.features, .is_estimate = true};
  }

  void check_inputs() const override {
    if (problem_.origin != Origin::covariance && problem_.samples < 2)
      throw UsageError("concord needs at least two samples");
    check_matrices(problem_, inputs_);
  }

  std::optional<Solver> solver() const override {
    Solver solver{problem_.stats.iterations,
                  fmt::format("{} iterations of {:.3g} attempts, with {:.3g} nonzeros a row",
                              problem_.stats.iterations, attempts_an_iteration(), problem_.stats.per_row),
                  problem_.stats_are_assumed};
    solver.pilot.set("algorithm", {problem_.samples > 0 ? "blocked" : "cov"});
    return solver;
  }

  std::string remark() const override {
    if (problem_.samples == 0) return "";
    const auto features = static_cast<double>(problem_.features);
    const double limit =
        cov_density_limit(static_cast<double>(problem_.samples), features, attempts_an_iteration());
    if (limit >= 1) return "By Lemma 7.1, cov takes fewer flops than obs at any density.";
    return fmt::format(
        "By Lemma 7.1, cov takes fewer flops than obs below {:.3g}% nonzeros, and {:.3g}% are expected. Its "
        "flops are "
        "sparse, though, and slower.",
        100 * limit, 100 * problem_.stats.per_row / features);
  }

 private:
  double attempts_an_iteration() const {
    return static_cast<double>(problem_.stats.attempts) / static_cast<double>(problem_.stats.iterations);
  }

  Problem problem_;
  const Inputs& inputs_;
};

std::vector<Key> keys() {
  const std::string files = "data covariance";
  const auto real = [](const char* name, const char* help, double least = 0, double most = 1e300) {
    return Key{.name = name, .type = Type::real, .help = help, .least = least, .most = most};
  };
  return {
      {"data", Role::problem, Type::observation_file, "a row for each sample, and a column for each feature"},
      {.name = drop_key,
       .type = Type::choice,
       .help = "of the data, for an empty cell; and constant columns",
       .fallback = "none",
       .choices = {"none", "rows", "columns"},
       .implied = true},
      {.name = "covariance",
       .type = Type::dense_file,
       .help = "or correlation matrix, in place of data",
       .excluded_by = "data"},
      header_key(),
      choice_key("graph", Role::problem, "that generated samples follow", {"chain", "random"}, files),
      {.name = "samples", .help = "to generate", .most = UINT32_MAX, .excluded_by = files},
      {.name = "features", .help = "to generate", .least = 1, .most = UINT32_MAX, .excluded_by = files},
      real("graph_degree", "the mean of a random graph; by default 60"),
      seed_key(files),
      {.name = "lambda1",
       .type = Type::real,
       .help = "the penalty on |w_ij|; also a list or a file, as the next two",
       .fallback = "0.3",
       .excluded_by = "lambda1_grid lambda1_matrix degree",
       .list_key = "lambda1_grid",
       .file_key = matrix_key},
      {.name = "lambda1_grid",
       .type = Type::text,
       .help = "as 0.5,0.4,0.3; each solve starts from the last",
       .excluded_by = "degree"},
      {matrix_key, Role::problem, Type::dense_file, "a penalty for each pair; a grid or a degree scales it"},
      real("degree", "search for the lambda1 that gives this mean degree", 1e-9),
      {.name = "lambda2",
       .type = Type::real,
       .help = "the penalty on w_ij^2; also a list",
       .fallback = "0",
       .excluded_by = "lambda2_grid",
       .list_key = "lambda2_grid"},
      {.name = "lambda2_grid",
       .type = Type::text,
       .help = "each with every lambda1",
       .excluded_by = "degree"},
      {.name = "tolerance",
       .type = Type::real,
       .help = "for the largest change of an entry",
       .fallback = "1e-5",
       .least = 1e-15},
      {.name = "standardize",
       .type = Type::choice,
       .help = "take S as the correlation matrix, and not as X'X/n",
       .fallback = "true",
       .choices = {"false", "true"}},
      {.name = "max_iterations",
       .help = "of each solve",
       .fallback = "10000",
       .least = 1,
       .most = 1e9,
       .implied = true},
      real("expect_iterations", "for the model, in place of a pilot", 1, 1e9),
      real("expect_attempts", "of the line search in an iteration, likewise", 1, 1e3),
      real("expect_nonzeros", "in a row of the estimate, likewise", 1),
      {"algorithm", Role::config, Type::choice, "how the gradient is formed", "", algorithm_names},
      factor_key("c_omega", "copies of the estimate, or of its product with X"),
      factor_key("c_x", "copies of X, or of S"),
      overlap_key()};
}

}  // namespace

Kernel kernel() {
  return with_placements(
      {.name = "concord",
       .summary = "a sparse inverse covariance matrix, by HP-CONCORD",
       .example = "graph=chain samples=100 features=4000 lambda1=0.4",
       .keys = keys(),
       .size_keys = {"features"},
       .vocabulary = vocabulary(),
       .workload = [](const Settings& problem,
                      const Inputs& inputs) { return std::make_unique<ConcordWorkload>(problem, inputs); },
       .local_kernels = {&rates::dense_product, &rates::sparse_product, &rates::listed_pairs},
       .sizes =
           [](const Settings& problem, const Inputs& inputs) {
             const Problem read = read_problem(problem, inputs);
             return Settings{{"samples", read.samples}, {"features", read.features}};
           }});
}

}  // namespace catune::model::concord
