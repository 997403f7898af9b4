// Races the sparse product against Eigen, CHOLMOD, GraphBLAS, librsb, and MKL if CATUNE_MKL is the path of
// its libmkl_rt.so. No side's preparation is timed.
//
//     bench_sparse_product [--threads=N | --tunings | --single] [CASE...]
//
// With --threads it races itself on 1 and N threads instead, with --tunings its own tunings, and with
// --single its two precisions. operands.hpp says what a CASE is.
#include <catune/kernels/local/matrix/sparse_product.hpp>

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <memory>
#include <stdexcept>

#include <catune/kernels/local/matrix/sliced_matrix.hpp>
#include <catune/kernels/local/threads.hpp>
#include <catune/kernels/spmm/single.hpp>

#include "l2_roof.hpp"
#include "peers.hpp"
#include "race.hpp"

namespace catune::bench {
namespace {

using kernels::ProductTuning;
using kernels::Update;

std::string name(ProductTuning tuning) {
  return fmt::format("{} panels of {}{}", tuning.pack ? "packed" : "unpacked", tuning.panel_width,
                     tuning.in_strips ? ", in strips" : "");
}

ProductTuning default_tuning(const Operands& p) {
  return kernels::default_tuning(p.nonzeros(), p.rows, p.inner, p.cols);
}

Variant ours(Operands& p, ProductTuning tuning) {
  const auto scratch = std::make_shared<AlignedBuffer<double>>(scratch_words(p.inner, p.cols, tuning));
  const auto entries = std::make_shared<AlignedBuffer<Nonzero>>(p.entries);
  prepare(*entries, p.cols, tuning);
  return {kernels::detail::is_sliced(*entries) ? "sliced" : name(tuning), Order::by_row,
          [&p, tuning, scratch, entries] {
            multiply({*entries, 0, 0}, {p.b_by_row.data(), p.inner, p.cols, p.cols},
                     {p.c.data(), p.rows, p.cols, p.cols}, Update::overwrite, tuning, *scratch);
          }};
}

AlignedBuffer<double> reference_product(const Operands& p) {
  AlignedBuffer<double> c(p.c.size());
  kernels::multiply_reference({p.entries, 0, 0}, {p.b_by_row.data(), p.inner, p.cols, p.cols},
                              {c.data(), p.rows, p.cols, p.cols}, Update::overwrite);
  return c;
}

/// Throws unless the variant gives the expected product, relative to the size of each row's terms.
void verify(Operands& p, const std::string& who, const Variant& variant, std::span<const double> expected,
            double tolerance = 1e-14) {
  std::vector<double> magnitude(p.rows);
  for (const Nonzero& entry : p.entries) magnitude[entry.row] += std::abs(entry.value);

  std::ranges::fill(p.c, 1e100);
  variant.run();
  variant.fetch();
  for (std::int64_t i = 0; i < p.rows; ++i) {
    for (std::int64_t j = 0; j < p.cols; ++j) {
      const double actual = p.c[variant.c_order == Order::by_row ? i * p.cols + j : j * p.rows + i];
      if (!(std::abs(actual - expected[i * p.cols + j]) <= tolerance * magnitude[i])) {
        throw std::runtime_error(fmt::format("{} is wrong at ({}, {}) of {}", who, i, j, p.title));
      }
    }
  }
}

Variant fastest(const std::vector<Variant>& variants) {
  std::vector<double> seconds;
  seconds.reserve(variants.size());
  for (const Variant& variant : variants) seconds.push_back(trial_seconds(variant.run));
  return variants[std::ranges::min_element(seconds) - seconds.begin()];
}

using Entrants = std::vector<std::pair<std::string, Variant>>;

/// Verifies and times the entrants, and prints a line for each. Returns their seconds, in order.
std::vector<double> compete(Operands& p, const Entrants& entrants) {
  const AlignedBuffer<double> expected = reference_product(p);
  std::vector<Runner> runners;
  for (const auto& [who, variant] : entrants) {
    verify(p, who, variant, expected);
    runners.push_back({who, variant.run});
  }
  // Below a panel's width, loads of A and of indices count too.
  const bool has_roof = p.cols >= 64;
  if (has_roof) runners.push_back({"L2 roof", [&] { p.c[0] = gather_from_l2(p.nonzeros() * p.cols); }});
  std::vector<double> seconds = race(p.title, runners);
  fmt::print("\n{}: {} x {} with {} nonzeros; all results agree\n", p.title, p.rows, p.inner, p.nonzeros());
  for (std::size_t i = 0; i < entrants.size(); ++i) {
    fmt::print("  {:<10} {:10.4g} ms {:7.2f} GFlop/s   {}\n", entrants[i].first, 1e3 * seconds[i],
               2e-9 * p.nonzeros() * p.cols / seconds[i], entrants[i].second.description);
  }
  if (has_roof) {
    fmt::print("  loading B's words from L2 alone gives {:.2f} GFlop/s; {} reaches {:.0f}% of that\n",
               2e-9 * p.nonzeros() * p.cols / seconds.back(), entrants[0].first,
               100 * seconds.back() / seconds[0]);
    seconds.pop_back();
  }
  return seconds;
}

double against_peers(Operands& p) {
  Entrants entrants{{"catune", ours(p, default_tuning(p))},
                    {"Eigen", fastest(eigen_variants(p))},
                    {"CHOLMOD", fastest(cholmod_variants(p))},
                    {"GraphBLAS", fastest(graphblas_variants(p))},
                    {"librsb", fastest(librsb_variants(p))}};
  if (const std::vector<Variant> all = mkl_variants(p); !all.empty())
    entrants.emplace_back("MKL", fastest(all));
  const std::vector<double> seconds = compete(p, entrants);
  const auto best = std::min_element(seconds.begin() + 1, seconds.end());
  fmt::print("  catune is {:.2f}x as fast as the best peer, {}\n", *best / seconds[0],
             entrants[best - seconds.begin()].first);
  return *best / seconds[0];
}

void against_one_thread(Operands& p, int threads) {
  const auto on = [&](int count) {
    Variant variant = ours(p, default_tuning(p));
    variant.run = [count, run = variant.run] {
      omp_set_num_threads(count);
      run();
    };
    return variant;
  };
  const std::vector<double> seconds = compete(p, {{"serial", on(1)}, {"threaded", on(threads)}});
  fmt::print("  {} threads are {:.2f}x as fast as one\n", threads, seconds[0] / seconds[1]);
}

void against_other_tunings(Operands& p) {
  Entrants entrants{{"default", ours(p, default_tuning(p))}};
  for (const ProductTuning tuning : kernels::tuning_choices()) {
    if (tuning == default_tuning(p)) continue;
    entrants.emplace_back(fmt::format("other {}", entrants.size()), ours(p, tuning));
  }
  const std::vector<double> seconds = compete(p, entrants);
  fmt::print("  the default takes {:.2f}x the time of the best\n", seconds[0] / std::ranges::min(seconds));
}

double against_double(Operands& p) {
  const std::int64_t words = (p.cols + 1) / 2;
  AlignedBuffer<Nonzero> entries = p.entries;
  for (Nonzero& entry : entries) entry.value = kernels::float_pair(entry.value);

  const ProductTuning tuning = kernels::default_tuning(p.nonzeros(), p.rows, p.inner, words);
  prepare(entries, words, tuning);
  AlignedBuffer<double> b(p.inner * words), c(p.rows * words), scratch(scratch_words(p.inner, words, tuning));
  const kernels::MatrixView<double> b_words{b.data(), p.inner, words, words},
      c_words{c.data(), p.rows, words, words};
  kernels::spmm::store_floats({p.b_by_row.data(), p.inner, p.cols, p.cols}, b_words);
  const Variant single{
      "", Order::by_row,
      [&] {
        multiply({entries, 0, 0, true}, b_words, c_words, Update::overwrite, tuning, scratch);
      },
      [&] {
        kernels::spmm::load_floats(c_words, {p.c.data(), p.rows, p.cols, p.cols});
      }};
  const Variant whole = ours(p, default_tuning(p));
  const AlignedBuffer<double> expected = reference_product(p);
  verify(p, "double", whole, expected);
  verify(p, "single", single, expected, 1e-6);
  const std::vector<double> seconds = race(p.title, {{"double", whole.run}, {"single", single.run}});
  fmt::print("{}: single precision is {:.2f}x as fast, at {:.4g} ms\n", p.title, seconds[0] / seconds[1],
             1e3 * seconds[1]);
  return seconds[0] / seconds[1];
}

void run(std::vector<std::string> cases) {
  std::vector<double> ratios;
  std::function<void(Operands&)> contest = [&](Operands& p) { ratios.push_back(against_peers(p)); };
  const std::string option = !cases.empty() && cases[0].starts_with("--") ? cases[0] : "";
  if (option == "--tunings") {
    contest = against_other_tunings;
  } else if (option == "--single") {
    contest = [&](Operands& p) { ratios.push_back(against_double(p)); };
  } else if (option.starts_with("--threads=")) {
    const int threads = std::atoi(&option[option.find('=') + 1]);
    if (threads < 1) throw std::invalid_argument("--threads needs a positive number");
    contest = [threads](Operands& p) { against_one_thread(p, threads); };
  } else if (!option.empty()) {
    throw std::invalid_argument("unknown option " + option +
                                "; there are --threads=N, --tunings and --single");
  }
  if (!option.empty()) cases.erase(cases.begin());
  if (cases.empty()) {
    cases = {"uniform:16384:41:256", "uniform:4096:164:1024", "uniform:65536:3:128", "uniform:16384:41:16"};
  }

  fmt::print("C = AB; catune runs {} code\n", kernels::use_threads(1).vector_target);
  for (const std::string& text : cases) {
    Operands p = make_operands(text);
    contest(p);
    std::fflush(stdout);
  }
  if (ratios.size() < 2) return;
  double logarithms = 0;
  for (const double ratio : ratios) logarithms += std::log(ratio);
  fmt::print("\n{} cases: at least {:.2f}x, and {:.2f}x in the geometric mean\n", ratios.size(),
             std::ranges::min(ratios), std::exp(logarithms / static_cast<double>(ratios.size())));
}

}  // namespace
}  // namespace catune::bench

int main(int argc, char** argv) { return catune::bench::benchmark_main(argc, argv, catune::bench::run); }
