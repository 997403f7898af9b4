#include <catune/kernels/local/pairs/field.hpp>
#include <catune/kernels/local/pairs/screened_field.hpp>
#include <catune/kernels/local/pairs/single_field.hpp>

#include <array>

#include "fixtures.hpp"

using namespace catune::kernels;
using namespace catune::test;

namespace {

/// Points in a cube of side `size`, with strengths of both signs.
struct FieldPoints {
  std::vector<double> x, y, z, strength;

  FieldPoints(std::size_t count, double size, double unit, Random& random) {
    std::uniform_real_distribution<> uniform(-0.5, 0.5);
    for (std::size_t i = 0; i < count; ++i) {
      for (auto* axis : {&x, &y, &z}) axis->push_back(size * uniform(random));
      strength.push_back(unit * uniform(random));
    }
  }
  Points points() const { return {x, y, z, strength}; }
};

/// A field that starts at `value`, with guards around each component, none of which is aligned.
struct GuardedField {
  std::vector<Guarded> parts;

  explicit GuardedField(std::size_t count, double value = 0) {
    Random random(0);
    for (const std::int64_t offset : {1, 2, 3, 5}) {
      parts.emplace_back(1, count, Layout{offset}, random).fill(value);
    }
  }
  Field field() { return {parts[0].first_row(), parts[1].first_row(), parts[2].first_row(), potential()}; }
  std::span<double> potential() { return parts[3].first_row(); }
};

/// The summed magnitudes of the terms in target i's field and potential.
std::array<double, 2> magnitudes(const FieldPoints& targets, const FieldPoints& sources, double softening,
                                 Pairs pairs, std::size_t i) {
  std::array<double, 2> sums{};
  for (std::size_t j = 0; j < sources.x.size(); ++j) {
    if (pairs == Pairs::same_block && i == j) continue;
    const double d =
        std::hypot(sources.x[j] - targets.x[i], sources.y[j] - targets.y[i], sources.z[j] - targets.z[i]);
    const double r = std::hypot(d, softening);
    sums[0] += std::abs(sources.strength[j]) / r / r * (d / r);
    sums[1] += std::abs(sources.strength[j]) / r;
  }
  return sums;
}

void check_field(const FieldPoints& targets, const FieldPoints& sources, double softening, Pairs pairs) {
  const std::size_t m = targets.x.size();
  CAPTURE(m, sources.x.size(), softening, pairs);
  GuardedField expected(m);
  add_field_reference(targets.points(), sources.points(), softening, pairs, expected.field());
  std::vector<std::array<double, 2>> scale(m);
  for (std::size_t i = 0; i < m; ++i) scale[i] = magnitudes(targets, sources, softening, pairs, i);

  on_every_setup([&] {
    GuardedField actual(m);
    // The second call must add to the first.
    for (int call = 0; call < 2; ++call) {
      add_field(targets.points(), sources.points(), softening, pairs, actual.field());
    }
    for (int part = 0; part < 4; ++part) {
      const std::span<double> got = actual.parts[part].first_row(), want = expected.parts[part].first_row();
      int wrong = 0;
      for (std::size_t i = 0; i < m; ++i) {
        wrong += !(std::abs(got[i] / 2 - want[i]) <= 4e-15 * scale[i][part / 3]);
      }
      REQUIRE(wrong == 0);
      REQUIRE(actual.parts[part].margins_intact());
    }
  });
}

}  // namespace

TEST_CASE("the reference field matches one worked out on paper") {
  const std::vector<double> origin{0}, x{1}, y{-2}, z{2}, strength{250};
  GuardedField sums(1, 1);
  // r^2 = 1 + 4 + 4 + 16
  add_field_reference({origin, origin, origin, {}}, {x, y, z, strength}, 4, Pairs::distinct_blocks,
                      sums.field());
  CHECK(sums.field().x[0] == 3);
  CHECK(sums.field().y[0] == -3);
  CHECK(sums.field().z[0] == 5);
  CHECK(sums.potential()[0] == 51);
}

TEST_CASE("the field is right for blocks of any length") {
  Random random(1);
  for (const double softening : {0.0, 0.05}) {
    for (std::size_t m = 0; m <= 67; ++m) {
      const FieldPoints targets(m, 1, 1, random);
      check_field(targets, targets, softening, Pairs::same_block);
      for (const int n : {0, 1, 11}) {
        check_field(targets, FieldPoints(n, 1, 1, random), softening, Pairs::distinct_blocks);
      }
    }
    const FieldPoints many(301, 1, 1, random);
    check_field(many, many, softening, Pairs::same_block);
    check_field(many, FieldPoints(257, 1, 1, random), softening, Pairs::distinct_blocks);
  }
}

TEST_CASE("the field is right in any physical units") {
  Random random(2);
  for (const double size : {1e-80, 1e-30, 1e-19, 1e-18, 1e-10, 1e18, 2e19, 1e30, 1e80}) {
    for (const double unit : {1e-31, 1.0, 1e45}) {
      CAPTURE(size, unit);
      const FieldPoints cloud(45, size, unit, random);
      check_field(cloud, cloud, 0, Pairs::same_block);
      check_field(cloud, FieldPoints(1, size, unit, random), size / 100, Pairs::distinct_blocks);
    }
  }
}

TEST_CASE("the field is right when one distance is beyond the range of a float") {
  Random random(5);
  for (std::size_t odd = 1; odd < 21; ++odd) {
    for (const double distance : {1e-25, 1e-20, 1e25}) {
      CAPTURE(odd, distance);
      FieldPoints cloud(21, 1, 1, random);
      for (auto* axis : {&cloud.x, &cloud.y, &cloud.z}) (*axis)[0] = (*axis)[odd] = 0;
      cloud.y[odd] = -distance;
      check_field(cloud, cloud, 0, Pairs::same_block);
    }
  }
  const FieldPoints cloud(21, 1, 1, random);
  check_field(cloud, cloud, 1e25, Pairs::same_block);
  check_field(cloud, FieldPoints(3, 1e25, 1, random), 0, Pairs::distinct_blocks);
}

TEST_CASE("each term of the field is good to a few units in the last place") {
  Random random(6);
  check_field(FieldPoints(20000, 1, 1, random), FieldPoints(1, 1, 1, random), 0, Pairs::distinct_blocks);
}

TEST_CASE("coincident points spoil their own field and no other") {
  Random random(3);
  FieldPoints cloud(43, 1, 1, random);
  const std::size_t twin = GENERATE(1, 9, 17, 42);
  // Both sit at the origin, where the lanes that pad a tile are too.
  for (auto* axis : {&cloud.x, &cloud.y, &cloud.z}) (*axis)[0] = (*axis)[twin] = 0;
  on_every_setup([&] {
    GuardedField sums(43);
    add_field(cloud.points(), cloud.points(), 0, Pairs::same_block, sums.field());
    for (std::size_t i = 0; i < 43; ++i) {
      for (Guarded& part : sums.parts) REQUIRE(std::isfinite(part.first_row()[i]) == (i != 0 && i != twin));
    }
  });
  check_field(cloud, cloud, 0.1, Pairs::same_block);
  check_field(FieldPoints(3, 1, 1, random), cloud, 0, Pairs::distinct_blocks);
}

TEST_CASE("the field refuses lengths that disagree") {
  Random random(4);
  const FieldPoints two(2, 1, 1, random), three(3, 1, 1, random);
  GuardedField sums(2);
  CHECK_THROWS_WITH(add_field(three.points(), two.points(), 0, Pairs::distinct_blocks, sums.field()),
                    says("targets"));
  CHECK_THROWS_WITH(add_field(two.points(), {two.x, two.y, two.z, {}}, 0, Pairs::same_block, sums.field()),
                    says("sources"));
  CHECK_THROWS_WITH(add_field(two.points(), three.points(), 0, Pairs::same_block, sums.field()),
                    says("same block"));
}

TEST_CASE("screened fields equal the plain sum, and points in one place leave each other out") {
  Random random(7);
  for (const std::size_t m : {0, 1, 7, 9, 16, 29}) {
    for (const double screening : {0.0, 0.01, 10.0, 1e4}) {
      CAPTURE(m, screening);
      const FieldPoints targets(m, 1, 1, random);
      FieldPoints sources(37, 1, 1, random);
      const Overlap overlap = m % 2 == 1 ? Overlap::possible : Overlap::none;
      if (overlap == Overlap::possible)
        std::tie(sources.x[5], sources.y[5], sources.z[5]) =
            std::tie(targets.x[m - 1], targets.y[m - 1], targets.z[m - 1]);
      GuardedField expected(m), scale(m);
      add_screened_field_reference(targets.points(), sources.points(), screening, expected.field());
      FieldPoints positive = sources;
      for (double& strength : positive.strength) strength = std::abs(strength);
      add_screened_field_reference(targets.points(), positive.points(), screening, scale.field());

      on_every_setup([&] {
        GuardedField actual(m);
        add_screened_field(targets.points(), sources.points(), screening, overlap, actual.field());
        int wrong = 0;
        for (int part = 0; part < 4; ++part) {
          for (std::size_t i = 0; i < m; ++i) {
            const double error =
                std::abs(actual.parts[part].first_row()[i] - expected.parts[part].first_row()[i]);
            wrong += !(error <= 3e-14 * std::pow(1 + screening / 10, 2) * scale.potential()[i] + 1e-250);
          }
        }
        REQUIRE(wrong == 0);
      });
    }
  }
}

TEST_CASE(
    "the field in single precision is that of the rounded points, wherever the targets lie among the "
    "sources") {
  const auto [m, n, first] = GENERATE(table<int, int, int>(
      {{0, 5, -1}, {5, 0, -1}, {1, 1, 0}, {17, 3, -1}, {33, 33, 0}, {49, 700, 230}, {450, 520, 70}}));
  const double softening = GENERATE(0.0, 0.01);
  CAPTURE(m, n, first, softening);
  Random random(m);
  const auto rounded = [](FieldPoints& points) {
    std::array<std::vector<float>, 4> all;
    for (int i = 0; auto* values : {&points.x, &points.y, &points.z, &points.strength}) {
      all[i].assign(values->begin(), values->end());
      values->assign(all[i].begin(), all[i].end());
      ++i;
    }
    return all;
  };
  FieldPoints targets(m, 3, 1, random), sources(n, 3, 1, random);
  for (int i = 0; i < m && first >= 0; ++i) {
    for (const auto axis : {&FieldPoints::x, &FieldPoints::y, &FieldPoints::z})
      (targets.*axis)[i] = (sources.*axis)[first + i];
  }
  const auto at = rounded(targets), from = rounded(sources);

  GuardedField expected(m);
  std::vector<std::array<double, 2>> scale;
  for (int i = 0; i < m; ++i) {
    FieldPoints others = sources;
    for (auto* values : {&others.x, &others.y, &others.z, &others.strength}) {
      if (first >= 0) values->erase(values->begin() + first + i);
    }
    const Field all = expected.field();
    add_field_reference(
        {{&targets.x[i], 1}, {&targets.y[i], 1}, {&targets.z[i], 1}, {}}, others.points(), softening,
        Pairs::distinct_blocks,
        {all.x.subspan(i, 1), all.y.subspan(i, 1), all.z.subspan(i, 1), all.potential.subspan(i, 1)});
    scale.push_back(magnitudes(targets, others, softening, Pairs::distinct_blocks, i));
  }
  on_every_setup([&, m = m, first = first] {
    GuardedField actual(m, 1);
    add_field(SinglePoints{at[0], at[1], at[2], {}}, {from[0], from[1], from[2], from[3]}, softening, first,
              actual.field());
    for (int part = 0; part < 4; ++part) {
      const std::span<double> got = actual.parts[part].first_row(), want = expected.parts[part].first_row();
      for (int i = 0; i < m; ++i) REQUIRE(std::abs(got[i] - 1 - want[i]) <= 3e-6 * scale[i][part / 3]);
      REQUIRE(actual.parts[part].margins_intact());
    }
  });
}
