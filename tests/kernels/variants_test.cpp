// Every variant with every factor gives the reference's result, and sends what its plan says.
#include "support/catch.hpp"
#include "support/ranks.hpp"

using namespace catune;
using model::Index;
using test::every_factor;

namespace {

void check_all(const std::string& kernel, const std::string& keys, Index ranks,
               const tuner::Placement& placement, Index repetitions = 1) {
  const std::vector<results::Candidate> all =
      test::run_all(kernel, keys, ranks, placement, {repetitions, true});
  REQUIRE_FALSE(all.empty());
  for (const results::Candidate& candidate : all) {
    INFO(kernel << " " << keys << ", as " << to_string(candidate.config) << " on " << ranks << " ranks");
    REQUIRE(candidate.failure.empty());
    const model::Counts counts = test::measured(candidate).counts;
    REQUIRE(candidate.result.at("error") <= 1e-12);
    REQUIRE(counts.messages == candidate.predicted.counts.messages);
    REQUIRE(counts.words == candidate.predicted.counts.words);
    REQUIRE(counts.flops == candidate.predicted.counts.flops);
    REQUIRE(counts.memory_bytes <= candidate.predicted.counts.memory_bytes);
  }
}

std::string mixed_factors(Index ranks) { return every_factor("ca", ranks) + every_factor("cb", ranks); }

std::string every_product(Index ranks) {
  return " algorithm=col-a,col-abc,inner-abc,summa,col,inner-a,inner-b,row,outer" + every_factor("c", ranks) +
         mixed_factors(ranks);
}

/// Between them these have every shape, kind of operand and option. Some have fewer rows than ranks.
const std::vector<std::string> products{
    "rows=61 density=0.1 cols=61 overlap=off",
    "rows=203 inner=7 density=0.3 cols=5 iterations=2 overlap=on",
    "rows=5 inner=70 density=0.2 cols=131 operands=dense-sparse partition=nonzeros overlap=on",
    "rows=20 density=0 cols=9 overlap=off",
    "rows=128 density=0.05 pattern=rmat cols=10 partition=nonzeros order=none overlap=off",
};

void check_everything(Index ranks, const tuner::Placement& placement) {
  for (const std::string& keys : products) check_all("spmm", keys + every_product(ranks), ranks, placement);
  check_all("nbody", "n=97" + every_factor("c", ranks), ranks, placement);
  check_all("nbody", "n=11 potential=coulomb distribution=plummer softening=0.1" + every_factor("c", ranks),
            ranks, placement);
  check_all("gram", "samples=9 features=43" + every_factor("c", ranks), ranks, placement);
}

}  // namespace

TEST_CASE("all variants are right on 1 to 17 simulated ranks") {
  NEEDS_SIMULATOR();
  check_everything(GENERATE(range(1, 18)), test::small_nodes);
}

TEST_CASE("all variants are right on 18 to 24 simulated ranks") {
  NEEDS_SIMULATOR();
  check_everything(GENERATE(range(18, 25)), test::small_nodes);
}

TEST_CASE("all variants are right on 36 and 64 simulated ranks") {
  NEEDS_SIMULATOR();
  check_everything(GENERATE(36, 64), test::small_nodes);
}

TEST_CASE("all variants are right on a few real ranks") { check_everything(GENERATE(1, 2, 5, 6), {}); }

// Hidden, since it takes long on a small machine: tests/bin/test_kernels "[long]"
TEST_CASE("all variants are right on many real ranks", "[.long]") {
  check_everything(GENERATE(range(1, 25), 36, 64), {});
}

TEST_CASE("dense products, permutations, transposes and given grids are right") {
  NEEDS_SIMULATOR();
  const Index ranks = GENERATE(1, 2, 3, 4, 6, 7, 8, 12, 18);
  const auto check = [&](const std::string& keys) { check_all("spmm", keys, ranks, test::small_nodes, 2); };
  check("rows=23 inner=31 cols=17 operands=dense-dense overlap=on" + every_product(ranks));
  check("rows=64 inner=40 density=0.1 pattern=rmat cols=3 order=random partition=nonzeros overlap=off" +
        every_product(ranks));
  check("rows=29 inner=10 density=0.3 cols=29 transpose=on iterations=2 overlap=off" + mixed_factors(ranks));
  check("rows=7 inner=10 density=0.3 cols=7 transpose=on operands=dense-sparse overlap=on" +
        mixed_factors(ranks));
  check("rows=30 density=0.2 cols=11" + every_factor("c", ranks) + every_factor("grid_rows", ranks));
}

TEST_CASE("messages longer than a chunk go in pieces, and count once") {
  tuner::Placement placement = GENERATE(tuner::Placement{}, test::small_nodes);
  SKIP_UNLESS(placement.on == "local" || test::has_simulator(), "built without SimGrid");
  placement.chunk_words = 7;
  check_all("spmm", "rows=19 density=0.3 cols=11 overlap=on" + every_product(4), 4, placement);
  check_all("spmm", "rows=19 density=0.3 cols=19 transpose=on" + mixed_factors(4), 4, placement);
  check_all("nbody", "n=29 c=1,2,4", 4, placement);
}

TEST_CASE("threads within a rank give the same result") {
  check_all("spmm", "rows=3000 density=0.01 cols=70 overlap=off", 2, {.threads = 2});
  check_all("nbody", "n=2000", 1, {.threads = 3});
}
