#include <catune/model/nbody/kernel.hpp>

#include <algorithm>
#include <cmath>

#include <catune/model/nbody/layout.hpp>

namespace catune::model::nbody {
namespace {

class RingSchedule final : public Schedule {
 public:
  RingSchedule(const Layout& layout, Detail detail) : layout_(layout), detail_(detail) {}

  Index ranks() const override { return layout_.ring().ranks(); }
  Plan plan(Index rank) const override { return layout_.plan(rank); }
  std::vector<RankClass> classes() const override { return layout_.ring().classes(); }
  double words(Buffer /*buffer*/, Index block) const override { return words_per_particle * size(block); }
  bool exact() const override { return detail_ == Detail::blocks || size(mean_block) == size(largest_block); }

  Load load(int task, std::span<const Index> blocks) const override {
    if (task == clear) return {.streamed_bytes = bytes_per_word * words(forces, blocks[0])};
    return {
        "pair_field", {size(blocks[1]), size(blocks[2])}, flops_per_pair * size(blocks[1]) * size(blocks[2])};
  }

 private:
  double size(Index block) const { return even_size(layout_.count(), block, layout_.ring().fixed_blocks()); }

  Layout layout_;
  Detail detail_;
};

class AllPairs final : public Workload {
 public:
  AllPairs(Index count, std::string strength) : count_(count), strength_(std::move(strength)) {}

  std::vector<Settings> configurations(Index ranks, const Narrowing& narrowing,
                                       Search search) const override {
    std::vector<Settings> all;
    for (const Index c : narrowing.small_factors("c", ranks)) {
      for (const std::string& overlap : narrowing.texts("overlap", {"off", "on"})) {
        all.push_back({{"algorithm", "ring"}, {"c", c}, {"overlap", overlap}});
        if (search == Search::textbook || c * c >= ranks) break;
      }
    }
    return all;
  }

  std::unique_ptr<Schedule> schedule(Index ranks, const Settings& config, Detail detail) const override {
    return std::make_unique<RingSchedule>(Layout(count_, ranks, config), detail);
  }

  /// Equation 3.7, with the terms of the broadcast and the reduction kept.
  Textbook textbook(Index ranks, const Settings& config) const override {
    const auto n = static_cast<double>(count_);
    const auto p = static_cast<double>(ranks);
    const double c = config.real("c");
    const Traffic one_block{1, words_per_particle * n * c / p};
    return {.replicate = std::log2(c) * one_block,
            .propagate = std::max(p / (c * c), 1.0) * one_block,
            .collect = std::log2(c) * one_block,
            .flops = flops_per_pair * n * n / p,
            .memory_words = 3 * one_block.words};
  }

  /// Equation 3.4. Memory for more than sqrt(p) copies is of no use, and a rank need not fetch its own share.
  LowerBound lower_bound(Index ranks, double memory_words) const override {
    constexpr std::string_view caveat = "asymptotic";
    if (ranks == 1 || count_ == 0) return {{}, caveat};
    const auto p = static_cast<double>(ranks);
    const auto all = static_cast<double>(words_per_particle * count_);
    const double copies = std::clamp(memory_words * p / all, 1.0, std::sqrt(p));
    return {{std::min(p / (copies * copies), p - 1), all / copies - all / p}, caveat};
  }

  OutputShape output() const override {
    return {count_, 8, {"x", "y", "z", strength_, "fx", "fy", "fz", "potential"}};
  }

 private:
  Index count_;
  std::string strength_;
};

}  // namespace

Kernel kernel() {
  return {
      "nbody",
      "the forces between all pairs of particles, on a replicated ring",
      "n=8192",
      {{"particles", Role::problem, Type::particle_file, "a table with columns x, y, z and mass or charge"},
       {.name = "n", .help = "particles to generate", .most = 0x1p40, .excluded_by = "particles"},
       choice_key("distribution", Role::problem, "in the unit cube, or a star cluster",
                  {"uniform", "plummer"}, "particles"),
       choice_key("potential", Role::problem, "-m m / r, or q q / r", {"gravity", "coulomb"}),
       {.name = "softening",
        .type = Type::real,
        .help = "eps, which makes r^2 into r^2 + eps^2",
        .fallback = "0"},
       seed_key("particles"),
       {"algorithm", Role::config, Type::choice, "Algorithm 1", "", {"ring"}},
       factor_key("c", "copies of each particle"),
       overlap_key()},
      {"n"},
      {{"particles", "forces"}, {"clear", "interact"}},
      [](const Settings& problem, const Inputs& inputs) {
        return std::make_unique<AllPairs>(particle_count(problem, inputs),
                                          problem.is("potential", "gravity") ? "mass" : "charge");
      }};
}

}  // namespace catune::model::nbody
