// What plans cost, against figures worked out by hand and the papers' closed forms.
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include "support/catch.hpp"
#include "support/inputs.hpp"

#include <catune/model/algorithms/spmm/generator.hpp>
#include <catune/model/algorithms/spmm/sparsity.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/model/pricing/roofline.hpp>

using namespace catune::model;
using catune::test::OneMatrix;
using catune::test::Stated;

namespace {

/// Of the first configuration that the keys allow.
Prediction priced_product(const Stated& stated, Index ranks, const Machine& machine = {}) {
  return price(*stated.workload->schedule(ranks, stated.configurations(ranks).front(), Detail::blocks),
               Detail::blocks, machine);
}

Counts product_textbook_counts(const Stated& stated, Index ranks) {
  return price(stated.workload->textbook(ranks, stated.configurations(ranks).front()), ranks, {}).counts;
}

std::vector<std::pair<Index, Index>> generated(const spmm::Problem& problem, Range rows, Range cols) {
  std::vector<std::pair<Index, Index>> all;
  generate(problem, rows, cols, [&](Position at) { all.emplace_back(at.row, at.col); });
  std::sort(all.begin(), all.end());
  return all;
}

}  // namespace

TEST_CASE("a replicated ring costs what can be counted by hand") {
  // 8 teams of 2, with blocks of 100 particles: a broadcast, a skew, 3 shifts and a reduction of 400 words
  // each.
  const Prediction predicted = priced_product(Stated("nbody", "n=800 algorithm=ring c=2 overlap=off"), 16);
  CHECK(predicted.counts == Counts{6, 2400, 4 * 20 * 100 * 100, 4 * 400 * 8});
  const Seconds& seconds = predicted.seconds;
  const double message = 0.4e-6 + 3200 / 8e9;
  CHECK(seconds.compute == Approx((8e5 + 3200) / 1e10));
  CHECK(seconds.collective == Approx(2 * message));
  CHECK(seconds.shift == Approx(3.5 * message));
  CHECK(seconds.idle == Approx(0.5 * message));
}

TEST_CASE("plans agree with the closed forms where both count the same things") {
  const Counts ring = priced_product(Stated("nbody", "n=4096 algorithm=ring c=4"), 256).counts;
  const Counts formula = product_textbook_counts(Stated("nbody", "n=4096 algorithm=ring c=4"), 256);
  CHECK(ring.messages == formula.messages);
  CHECK(ring.words == formula.words);
  CHECK(ring.flops == formula.flops);

  // The thesis replicates by a gather and a broadcast, and a plan by one allgather: half as much.
  for (const std::string config :
       {"algorithm=col ca=2 cb=4", "algorithm=row ca=4 cb=2", "algorithm=inner-a ca=2 cb=8",
        "algorithm=inner-b ca=4 cb=4", "algorithm=outer", "algorithm=summa c=4"}) {
    INFO(config);
    const Stated stated("spmm", "rows=512 inner=1024 cols=256 operands=dense-dense iterations=3 " + config);
    const Textbook book = stated.workload->textbook(64, stated.configurations(64).front());
    const Traffic expected = 0.5 * book.replicate + book.propagate + book.collect;
    const Counts plan = priced_product(stated, 64).counts;
    CHECK(plan.messages == Approx(expected.messages));
    CHECK(plan.words == Approx(expected.words));
    CHECK(plan.flops == Approx(book.flops));
  }
}

TEST_CASE("iterations repeat the shifts, and only the sums that an algorithm needs") {
  const auto by_purpose = [](const std::string& keys) {
    return priced_product(Stated("spmm", "rows=512 cols=64 density=0.01 c=2 overlap=off " + keys), 16)
        .seconds;
  };
  for (const std::string algorithm : {"algorithm=col-abc", "algorithm=inner-abc"}) {
    Seconds once = by_purpose(algorithm);
    Seconds ten = by_purpose(algorithm + " iterations=10");
    CHECK(ten.of(Purpose::replicate) == Approx(once.of(Purpose::replicate)));
    CHECK(ten.of(Purpose::propagate) == Approx(10 * once.of(Purpose::propagate)));
    CHECK(ten.of(Purpose::collect) ==
          Approx((algorithm == "algorithm=col-abc" ? 10 : 1) * once.of(Purpose::collect)));
  }
}

TEST_CASE("symmetry halves the flops and the shifts of X'X") {
  const Counts half =
      priced_product(Stated("gram", "samples=100 features=3200 algorithm=symmetric c=1"), 32).counts;
  const Counts full =
      priced_product(Stated("gram", "samples=100 features=3200 algorithm=full c=1"), 32).counts;
  CHECK(half.flops / full.flops == Approx(0.5).epsilon(0.001));
  CHECK(half.messages == 16);
  CHECK(full.messages == 31);
}

TEST_CASE("overlap is priced as the longer of a shift and the work beside it") {
  const Machine machine{.ranks_per_node = 1};
  const Seconds apart =
      priced_product(Stated("nbody", "n=6400 algorithm=ring c=1 overlap=off"), 64, machine).seconds;
  const Seconds hidden =
      priced_product(Stated("nbody", "n=6400 algorithm=ring c=1 overlap=on"), 64, machine).seconds;
  CHECK(apart.total == Approx(apart.compute + 63 * (2e-6 + 3200 / 2e9)));
  CHECK(hidden.total == Approx(apart.compute));
}

TEST_CASE("a file's own nonzeros give the idle time of imbalance, and both remedies remove it") {
  OneMatrix top_heavy{};
  for (std::uint32_t i = 0; i < 100 * 400; ++i) top_heavy.positions.push_back({i / 400, i % 400});
  top_heavy.size = {400, 400, 40000};
  const auto idle_share = [&](const std::string& remedy) {
    const Stated stated("spmm", "matrix=A cols=256 algorithm=inner-b ca=1 cb=4 " + remedy, top_heavy);
    const Seconds seconds = priced_product(stated, 4).seconds;
    return seconds.idle / (seconds.idle + seconds.compute);
  };
  CHECK(idle_share("partition=even order=none") == Approx(0.75).margin(0.02));
  CHECK(idle_share("partition=nonzeros order=none") < 0.1);
  CHECK(idle_share("partition=even order=random") < 0.25);
}

TEST_CASE("a banded matrix is priced as kinder to the caches than its shuffle") {
  OneMatrix banded{};
  for (std::uint32_t i = 0; i < 3 * 4094; ++i) banded.positions.push_back({i / 3, i / 3 + i % 3});
  banded.size = {4096, 4096, std::ssize(banded.positions)};
  Machine machine;
  const Grid one({{"side", {4096}}, {"nonzeros_per_row", {3}}, {"cols", {8}}});
  machine.rates = {
      {"sliced_product", {one, {1e9}}}, {"banded_product", {one, {2e9}}}, {"diagonal_product", {one, {4e9}}}};
  const auto compute = [&](const std::string& order) {
    return priced_product(
               Stated("spmm", "matrix=A cols=8 algorithm=outer partition=even order=" + order, banded), 1,
               machine)
        .seconds.compute;
  };
  CHECK(compute("random") / compute("none") == Approx(4).epsilon(0.02));
  // With every fifth row moved along, no eight rows continue each other's diagonals.
  for (Position& at : banded.positions) at.col -= at.row % 5 == 4 ? 1 : 0;
  CHECK(compute("random") / compute("none") == Approx(2).epsilon(0.02));
}

TEST_CASE("a product of dense blocks lies under the flat roof, and a narrow one under the sloping roof") {
  const Machine machine{.flops_per_second = 1e10, .memory_bytes_per_second = 1e9};
  const auto point_of = [&](const std::string& cols) {
    const Stated stated("spmm", "operands=dense-dense algorithm=col-a overlap=off rows=600 cols=" + cols);
    const auto schedule = stated.workload->schedule(1, stated.configurations(1).at(0), Detail::blocks);
    return roofline(*schedule, schedule->plan(0), Detail::blocks, machine).points.at(0);
  };
  CHECK(point_of("600").intensity() == Approx(2.0 * 600 / 24));
  CHECK_FALSE(point_of("600").is_bound_by_bytes);
  CHECK(point_of("1").is_bound_by_bytes);
  CHECK(point_of("1").least_seconds == Approx(8e-9 * 600 * 602));
}

TEST_CASE("a search lists each distinct plan once") {
  // The pattern is sparse enough for the variants of needed rows to differ.
  const Stated stated("spmm", "rows=960 inner=720 cols=24 density=0.003 overlap=off");
  for (const Index ranks : {2, 4, 6, 12}) {
    std::set<std::string> plans;
    for (const Settings& config : stated.configurations(ranks)) {
      const auto schedule = stated.workload->schedule(ranks, config, Detail::blocks);
      std::string all =
          fmt::format("{} {}", schedule->cuts().at("rows").size(), schedule->cuts().at("inner").size());
      for (Index rank = 0; rank < ranks; ++rank)
        all += to_string(schedule->plan(rank), stated.kernel.vocabulary);
      INFO(to_string(config));
      CHECK(plans.insert(all).second);
    }
  }
  CHECK(stated.configurations(1).size() == 1);
  CHECK(Stated("spmm", "rows=9 cols=9 density=1 algorithm=col-a,col-abc c=1 overlap=off")
            .configurations(4)
            .size() == 1);
  CHECK(Stated("spmm", "rows=9 cols=9 density=1 algorithm=summa").configurations(7).front().integer("c") ==
        1);
}

TEST_CASE("a generated matrix is the same however it is cut, with an exact count and no duplicates") {
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    const auto draw = [&](std::uint64_t i, Index below) { return static_cast<Index>(mix(seed, i) % below); };
    spmm::Problem problem{.rows = 1 + draw(0, 90),
                          .inner = 1 + draw(1, 90),
                          .pattern = seed % 2 == 0 ? spmm::Pattern::er : spmm::Pattern::rmat,
                          .seed = seed};
    problem.nonzeros = static_cast<double>(draw(2, problem.rows * problem.inner + 1));
    const auto whole = generated(problem, {0, problem.rows}, {0, problem.inner});
    REQUIRE(static_cast<double>(std::set(whole.begin(), whole.end()).size()) == problem.nonzeros);

    std::vector<std::pair<Index, Index>> parts;
    for (Index tile = 0; tile < 15; ++tile) {
      const auto part =
          generated(problem, even_part(problem.rows, tile / 5, 3), even_part(problem.inner, tile % 5, 5));
      parts.insert(parts.end(), part.begin(), part.end());
    }
    std::sort(parts.begin(), parts.end());
    REQUIRE(parts == whole);
  }
}

TEST_CASE("R-MAT is skewed as the model expects, and Erdos-Renyi is not") {
  for (const auto& [pattern, share] :
       {std::pair{spmm::Pattern::rmat, 0.76 * 0.76}, std::pair{spmm::Pattern::er, 0.25}}) {
    const spmm::Problem problem{.rows = 4096, .inner = 4096, .nonzeros = 40000, .pattern = pattern};
    const OneMatrix none{};
    const spmm::Sparsity sparsity(problem, none);
    CHECK(sparsity.tile_counts(4, 1, {}).nonzeros(0, 0) == Approx(40000 * share).epsilon(0.03));
    CHECK(sparsity.extremes(4, 1, {}).nonzeros == Approx(40000 * share).epsilon(0.03));
    CHECK(sparsity.tile_counts(4, 1, {.by_nonzeros = true}).nonzeros(3, 0) == Approx(10000).epsilon(0.03));
  }
}

TEST_CASE("a shuffle is a permutation, and its inverse undoes it") {
  for (const Index size : {1, 2, 5, 64, 1000}) {
    const Shuffle shuffle(size, 7);
    std::set<Index> images;
    for (Index i = 0; i < size; ++i) {
      images.insert(shuffle(i));
      REQUIRE(shuffle.inverse(shuffle(i)) == i);
    }
    CHECK(std::ssize(images) == size);
    CHECK(*images.rbegin() == size - 1);
  }
}

TEST_CASE("the N-body bound falls with memory, and no ring goes below it") {
  const Stated stated("nbody", "n=65536");
  const double one_copy = 4.0 * 65536 / 256;
  CHECK(stated.workload->lower_bound(256, 4 * one_copy).traffic.messages == Approx(256.0 / 16));
  CHECK(stated.workload->lower_bound(256, 4 * one_copy).traffic.words == Approx(4 * (65536.0 / 4 - 256)));
  for (const Settings& config : stated.configurations(256)) {
    const Counts counts =
        price(*stated.workload->schedule(256, config, Detail::summary), Detail::summary, {}).counts;
    const Traffic bound = stated.workload->lower_bound(256, counts.memory_bytes / 8).traffic;
    CHECK(counts.messages >= bound.messages);
    CHECK(counts.words >= bound.words);
  }
}
