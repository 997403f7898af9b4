// precision=single: fewer words, and a result that is as good as floats allow.
#include "support/catch.hpp"
#include "support/ranks.hpp"

using namespace catune;
using model::Index;

namespace {

/// Returns the words that each configuration sent.
std::vector<double> checked_words(const std::string& kernel, const std::string& keys, Index ranks,
                                  double least_error, double most_error) {
  std::vector<double> words;
  for (const results::Candidate& each : test::run_all(kernel, keys, ranks, test::small_nodes)) {
    INFO(kernel << " " << keys << ", as " << to_string(each.config) << " on " << ranks << " ranks");
    const model::Counts counts = test::measured(each).counts;
    CHECK(each.failure.empty());
    CHECK(each.result.at("error") >= least_error);
    CHECK(each.result.at("error") <= most_error);
    CHECK(counts.words == each.predicted.counts.words);
    CHECK(counts.messages == each.predicted.counts.messages);
    CHECK(counts.flops == each.predicted.counts.flops);
    words.push_back(counts.words);
  }
  REQUIRE_FALSE(words.empty());
  return words;
}

}  // namespace

TEST_CASE("every variant is right in single precision, and sends what its plan says") {
  NEEDS_SIMULATOR();
  const Index ranks = GENERATE(1, 4, 6);
  const std::string rest = " precision=single" + test::every_factor("c", ranks);
  checked_words("gram", "samples=71 features=43" + rest, ranks, 1e-9, 1e-6);
  checked_words("nbody", "n=97 algorithm=ring,allgather,force" + rest, ranks, 1e-9, 2e-5);
  checked_words("nbody", "n=3 potential=coulomb softening=0.1 steps=3 dt=0.01" + rest, ranks, 1e-9, 2e-5);
}

TEST_CASE("every product is right in single precision, at odd and even widths") {
  NEEDS_SIMULATOR();
  const Index ranks = GENERATE(1, 4, 6);
  const std::string keys =
      GENERATE("rows=67 inner=53 density=0.2 cols=9", "rows=60 density=0.1 cols=1 iterations=2",
               "rows=50 pattern=stencil2d cols=70 layout=rows",
               "rows=11 inner=30 density=0.2 cols=40 operands=dense-sparse",
               "rows=11 inner=30 density=0.2 cols=40 operands=dense-sparse layout=rows",
               "rows=23 inner=35 cols=19 operands=dense-dense",
               "rows=23 inner=35 cols=18 operands=dense-dense layout=rows",
               "rows=2 inner=71 cols=45 operands=dense-dense algorithm=grid panels=1,3",
               "rows=3 inner=71 cols=45 operands=dense-dense algorithm=grid panels=1,3 layout=rows");
  checked_words("spmm", keys + " precision=single", ranks, 1e-9, 1e-6);
}

TEST_CASE("tiles that are ordered in strips travel, in either precision") {
  NEEDS_SIMULATOR();
  const std::string keys = "rows=4400 density=0.02 cols=260 algorithm=col-a,needed c=1 ca=1 cb=1 overlap=off";
  checked_words("spmm", keys + " precision=single", 2, 1e-9, 1e-6);
  checked_words("spmm", keys, 2, 0, 1e-14);
}

TEST_CASE("single precision halves the words of a ring") {
  NEEDS_SIMULATOR();
  const auto [kernel, keys] = GENERATE(
      table<std::string, std::string>({{"gram", "samples=8 features=40 algorithm=full"},
                                       {"nbody", "n=100 algorithm=ring"},
                                       {"spmm", "rows=40 cols=16 operands=dense-dense algorithm=col-a"}}));
  const double whole = checked_words(kernel, keys + " c=1 overlap=off", 4, 0, 1e-12).at(0);
  CHECK(checked_words(kernel, keys + " c=1 overlap=off precision=single", 4, 1e-9, 2e-5).at(0) == whole / 2);
}

TEST_CASE("what single precision cannot do is refused") {
  const auto listed = [](const std::string& keys) {
    return test::Stated("nbody", "n=100 precision=single " + keys).configurations(4);
  };
  CHECK_THROWS_WITH(test::Stated("spmm", "rows=9 cols=9 density=0.5 transpose=on precision=single"),
                    says("transpose=on needs precision=double"));
  CHECK_THROWS_WITH(listed("cutoff=0.2"), says("with no cutoff"));
  CHECK_THROWS_WITH(listed("potential=yukawa"), says("needs potential=gravity or coulomb"));
  CHECK_THROWS_WITH(listed("algorithm=symmetric"), says("needs algorithm=ring, allgather or force"));
  CHECK_THROWS_WITH(
      test::measured(
          test::run_all("nbody", "n=9 potential=coulomb charge=1e30 precision=single algorithm=ring", 1, {})
              .at(0)),
      says("out of range for precision=single"));
}
