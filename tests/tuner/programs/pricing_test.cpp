// A program's recorded messages and words, extrapolated by laws and priced on a profile.
#include <cmath>

#include <catune/tuner/program/learned_model.hpp>

#include "support/catch.hpp"

namespace catune::test {
namespace {

using tuner::program::LearnedModel;
using tuner::program::Pricing;

TEST_CASE("counts that were recorded on one node are priced on the network between nodes") {
  const auto definition = model::program::read_definition("name: p\ncommand: [p]\n", "p.yaml");
  const auto on = [](model::Index ranks, model::Index node) {
    return results::Case{"p", {}, "", ranks, node};
  };
  std::vector<results::Trial> runs;
  for (const model::Index ranks : {2, 4, 8, 16, 32}) {
    const auto p = static_cast<double>(ranks);
    runs.push_back({on(ranks, ranks),
                    {.measured = model::Measurement{.seconds = {64 / p + 0.1, 64 / p, 0.1},
                                                    .counts = {1000 * std::log2(p), 1e8 / std::sqrt(p)},
                                                    .peak_resident_bytes = 1}}});
  }
  model::Machine slow{.ranks_per_node = 32};
  slow.between_nodes = {.latency_seconds = 1e-4, .bytes_per_second = 1e7};
  const auto predicted = [&](Pricing pricing, model::Index ranks) {
    const results::Case where = on(ranks, std::min<model::Index>(ranks, 32));
    return LearnedModel(definition, slow, where, runs, std::vector<model::Settings>(1), pricing)
        .predict(where, {});
  };
  const model::Prediction priced = predicted(Pricing::between_nodes, 256);
  CHECK(priced.counts.messages == Approx(8000).epsilon(0.02));
  CHECK(priced.counts.words == Approx(6.25e6).epsilon(0.02));
  CHECK(priced.seconds.total == Approx(0.25 + 0.8 + 5).epsilon(0.02));
  CHECK(predicted(Pricing::never, 256).seconds.total == Approx(0.35).epsilon(0.02));
  CHECK(predicted(Pricing::between_nodes, 16).seconds.total == Approx(4.1).epsilon(0.02));
}

}  // namespace
}  // namespace catune::test
