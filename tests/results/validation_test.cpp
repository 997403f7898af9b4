// Every expected value here can be worked out by hand.
#include <catune/results/validation.hpp>

#include <limits>

#include "results/samples.hpp"
#include "support/catch.hpp"

namespace catune::test {
namespace {

using results::Chooser;
using results::Contender;
using results::ValidatedCase;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// Its interval reaches 15% to each side of the prediction, and the textbook says half the true time.
Contender contender(Index c, double seconds, double predicted_seconds, std::optional<double> fresh = {}) {
  results::Candidate first = ran(c, seconds);
  first.predicted = {
      split_seconds(predicted_seconds), {}, {0.85 * predicted_seconds, 1.15 * predicted_seconds}};
  return {first, split_seconds(seconds / 2), fresh};
}

ValidatedCase case_of(std::vector<Contender> contenders, Source source = Source::measured) {
  return {.where = sample_case(16, source), .contenders = std::move(contenders)};
}

TEST_CASE("a case weighs the same however many values it has") {
  results::Distribution values;
  CHECK_FALSE(values.median());
  CHECK_FALSE(values.share_at_most(1));
  values.add_case({1, 2, 3, 4});
  values.add_case({10});
  values.add_case({});
  CHECK(values.share_at_most(0.5) == 0);
  CHECK(values.share_at_most(2).value() == Approx(0.25));
  CHECK(values.quantile(0.3) == 3);
  CHECK(values.median() == 7);  // exactly half the weight is at or below 4
  CHECK(values.quantile(0.9) == 10);
  CHECK(values.quantile(1) == 10);
}

TEST_CASE("errors and coverage are over cases, and also of the chosen alone") {
  ValidatedCase many = case_of({contender(1, 10, 11),
                                contender(2, 10, 9),
                                contender(4, 10, 11),
                                contender(8, 10, 16),
                                {failed(predicted(16, 1), "timed out")}});
  ValidatedCase one = case_of({contender(1, 2, 1)});
  many.of(Chooser::calibrated).without_trials = 1;
  one.of(Chooser::calibrated).without_trials = 0;
  many.calibrated_ranks = 4;
  one.calibrated_ranks = 5;

  const results::Scores scores = results::score({&many, &one});
  const results::Figures& own = scores.of(Chooser::calibrated);
  CHECK(own.error_median.value() == Approx(0.5));  // 0.1 weighs 3/8, 0.5 weighs 1/2 and 0.6 weighs 1/8
  CHECK(own.error_90.value() == Approx(0.6));
  CHECK(own.bias.value() == Approx(-0.3));
  CHECK(own.chosen_error_median.value() == Approx(0.3));
  CHECK(own.far_error_median.value() == Approx(0.1));
  CHECK(own.coverage.value() == Approx(3.0 / 8));
  CHECK(scores.of(Chooser::textbook).error_90.value() == Approx(0.5));
  CHECK_FALSE(scores.of(Chooser::textbook).coverage);
  CHECK_FALSE(scores.of(Chooser::unreplicated).error_median);
  CHECK(scores.succeeded == 5);
  CHECK(scores.failed == 1);
}

TEST_CASE("only phases over a tenth of the measured total are scored") {
  ValidatedCase only = case_of({contender(1, 10, 10)});
  only.contenders[0].first.measured->seconds = {10, 6, 3, 1, 0};
  only.contenders[0].first.predicted.seconds = {10, 3, 3.3, 3.7, 0};
  const results::Figures own = results::score({&only}).of(Chooser::calibrated);
  CHECK(own.compute_error_median.value() == Approx(0.5));
  CHECK(own.shift_error_median.value() == Approx(0.1));
  CHECK_FALSE(own.collective_error_median);
  CHECK(own.phase_error_median.value() == Approx(0.3));
}

TEST_CASE("regret is judged on fresh runs, and exhaustive search has some too") {
  ValidatedCase only = case_of({contender(1, 20, 1, 24), contender(2, 10, 1, 11), contender(4, 11, 1, 10),
                                contender(8, 12, 1, 12), contender(16, 13, 1)});
  only.of(Chooser::calibrated) = {3, 2, 100};
  only.of(Chooser::unreplicated) = {0, 0, 100};
  only.of(Chooser::exhaustive) = {{}, 1, 330};
  CHECK(finalists(only) == std::vector<std::size_t>{0, 1, 2, 3});

  const results::Scores scores = results::score({&only});
  CHECK(scores.of(Chooser::calibrated).regret_median.value() == Approx(0.2));
  CHECK(scores.of(Chooser::calibrated).good_without_trials == 0);
  CHECK(scores.of(Chooser::calibrated).good_with_trials == 1);
  CHECK(scores.of(Chooser::unreplicated).regret_median.value() == Approx(1.4));
  CHECK(scores.of(Chooser::exhaustive).tried_regret_median.value() == Approx(0.1));
  CHECK(scores.noise_median.value() == Approx((1.0 / 11 + 0.1) / 2));  // of 0, 1/11, 1/10 and 1/5
  CHECK(scores.noise_90.value() == Approx(0.2));
  CHECK(scores.replication_wins == 1);
  CHECK(scores.unopposed == 0);
}

TEST_CASE("a pick that failed is a miss, and one that never ran is counted apart") {
  ValidatedCase only = case_of({{predicted(1, 9)},
                                contender(2, 10, 1, 10),
                                {failed(predicted(4, 1), "crashed")},
                                contender(8, 11, 1, infinity)});
  only.too_slow = 1;
  only.of(Chooser::calibrated) = {2, 3};
  only.of(Chooser::unreplicated) = {0};
  const results::Scores scores = results::score({&only});
  CHECK(scores.of(Chooser::calibrated).regret_median == infinity);
  CHECK(scores.of(Chooser::calibrated).good_with_trials == 0);
  CHECK_FALSE(scores.of(Chooser::unreplicated).regret_median);
  CHECK(scores.of(Chooser::unreplicated).unjudged == 1);
  CHECK(scores.unopposed == 1);
  CHECK(scores.pending == 0);
}

TEST_CASE("machine time is compared in sum and case by case") {
  CHECK(results::machine_seconds(ran(1, 2)) == 10);
  std::vector<ValidatedCase> all(3, case_of({contender(1, 1, 1)}));
  for (const auto& [i, own, exhaustive] : {std::tuple{0, 1, 2}, {1, 1, 4}, {2, 2, 74}}) {
    all[i].of(Chooser::calibrated).machine_seconds = own;
    all[i].of(Chooser::exhaustive).machine_seconds = exhaustive;
  }
  const results::Figures own = score(by_source(all).at(0).cases).of(Chooser::calibrated);
  CHECK(own.saving == 20);
  CHECK(own.saving_median == 4);
}

TEST_CASE("skeletons are scored apart, and on communication alone") {
  std::vector all{case_of({contender(1, 10, 10)}, Source::skeleton), case_of({contender(1, 10, 10)})};
  all[0].contenders[0].first.measured->seconds = {10, 8, 2, 0, 0};
  all[0].contenders[0].first.predicted.seconds = {11, 8, 3, 0, 0};
  all[0].of(Chooser::calibrated).without_trials = 0;
  const std::vector<results::Part> sources = by_source(all);
  REQUIRE(sources.size() == 2);
  const results::Figures own = score(sources[0].cases).of(Chooser::calibrated);
  CHECK(own.error_median.value() == Approx(0.5));
  CHECK(own.phase_error_median.value() == Approx(0.5));
  CHECK_FALSE(own.coverage);
  CHECK_FALSE(own.regret_median);
  CHECK_THROWS_AS(results::score({&all.front(), &all.back()}), std::logic_error);
}

}  // namespace
}  // namespace catune::test
