#include <catune/kernels/local/pairs.hpp>

#include <array>
#include <numbers>
#include <utility>

#include <catune/kernels/local/pair_drift.hpp>

#include "fixtures.hpp"

using namespace catune::kernels;
using namespace catune::test;

namespace {

using Triple = std::array<double, 3>;

constexpr double endless = std::numeric_limits<double>::infinity();
constexpr std::array radials{Radial::inverse, Radial::lennard_jones, Radial::yukawa};

double uniform(Random& random) { return std::uniform_real_distribution<>()(random); }

struct Cloud {
  std::array<std::vector<double>, 3> axes;
  std::vector<double> strength;

  Cloud() = default;
  /// Points in a box, with strengths of both signs.
  Cloud(std::size_t count, Triple size, Random& random, Triple corner = {}) {
    for (std::size_t i = 0; i < count; ++i) {
      for (int axis = 0; axis < 3; ++axis) axes[axis].push_back(corner[axis] + size[axis] * uniform(random));
      strength.push_back(uniform(random) - 0.5);
    }
  }

  void add(Triple point) {
    for (int axis = 0; axis < 3; ++axis) axes[axis].push_back(point[axis]);
    strength.push_back(1);
  }
  std::size_t size() const { return strength.size(); }
  Points points(std::size_t begin, std::size_t count) const {
    const auto part = [&](const std::vector<double>& all) { return std::span(all).subspan(begin, count); };
    return {part(axes[0]), part(axes[1]), part(axes[2]), part(strength)};
  }
  Points points() const { return points(0, size()); }
};

Cloud plummer(std::size_t count, Random& random) {
  Cloud cloud;
  for (std::size_t i = 0; i < count; ++i) {
    const double r = 1 / std::sqrt(std::pow(uniform(random), -2.0 / 3) - 1);
    const double z = 2 * uniform(random) - 1, angle = 2 * std::numbers::pi * uniform(random);
    const double across = r * std::sqrt(1 - z * z);
    cloud.add({across * std::cos(angle), across * std::sin(angle), r * z});
  }
  return cloud;
}

/// A field of zeros, with guards around each component, none of which is aligned.
struct Sums {
  std::vector<Guarded> parts;

  explicit Sums(const Points& points) {
    Random random(0);
    for (const std::int64_t offset : {1, 2, 3, 5}) {
      parts.emplace_back(1, points.x.size(), Layout{offset}, random).fill(0);
    }
  }
  Field field() {
    return {parts[0].first_row(), parts[1].first_row(), parts[2].first_row(), parts[3].first_row()};
  }
};

/// The reference's answer, and the summed magnitudes of its terms.
struct Expected {
  Sums sums;
  PairSums totals;
  std::vector<std::array<double, 2>> scale;
  double virial_scale = 0;

  Expected(const PairLaw& law, const Points& targets, const Points& sources, std::ptrdiff_t first_target)
      : sums(targets),
        totals(add_pairs_reference(law, {targets, sums.field()}, sources, first_target)),
        scale(targets.x.size()) {
    const auto apart = [&](double difference, int axis) {
      const double direct = std::abs(difference), period = law.reach.period[axis];
      return period > 0 ? std::min(direct, period - direct) : direct;
    };
    for (std::size_t i = 0; i < targets.x.size(); ++i) {
      for (std::size_t j = 0; j < sources.x.size(); ++j) {
        const double dx = apart(sources.x[j] - targets.x[i], 0), dy = apart(sources.y[j] - targets.y[i], 1),
                     dz = apart(sources.z[j] - targets.z[i], 2), d = std::sqrt(dx * dx + dy * dy + dz * dz);
        if (d >= law.reach.cutoff || (first_target >= 0 && j == first_target + i)) continue;
        const double r = std::hypot(d, law.softening);
        const bool lj = law.radial == Radial::lennard_jones;
        const double u = lj ? 4 * (std::pow(r, -12) + std::pow(r, -6)) : std::abs(sources.strength[j]) / r;
        const double force = (lj ? 12 : 1) * u / r * (d / r);
        scale[i][0] += force;
        scale[i][1] += u;
        virial_scale += force * d * (lj ? 1 : std::abs(targets.strength[i]));
      }
    }
  }

  /// Compares with what `calls` calls have added up.
  void check(Sums& actual, Wanted wanted, int calls) {
    int wrong = 0;
    for (int part = 0; part < (wanted == Wanted::everything ? 4 : 3); ++part) {
      const std::span<double> got = actual.parts[part].first_row(), want = sums.parts[part].first_row();
      for (std::size_t i = 0; i < got.size(); ++i) {
        wrong += !(std::abs(got[i] / calls - want[i]) <= 2e-14 * scale[i][part / 3]);
      }
      wrong += !actual.parts[part].margins_intact();
    }
    REQUIRE(wrong == 0);
  }

  /// Compares with totals that count each of the reference's pairs `share` times.
  void check(PairSums actual, const PairLaw& law, Wanted wanted, double share) const {
    REQUIRE(actual.pairs == share * totals.pairs);
    if (wanted == Wanted::everything && law.reach.period != Triple{}) {
      REQUIRE(std::abs(actual.virial - share * totals.virial) <= 1e-13 * virial_scale);
    }
  }
};

/// Checks every kind of call on two blocks. Each field is added to twice.
void check_calls(PairSummer& summer, const PairLaw& law, const Cloud& first, const Cloud& second) {
  CAPTURE(law.radial, law.softening, law.reach.cutoff, law.reach.period, first.size(), second.size());
  const std::size_t start = first.size() / 3;
  const Points a = first.points(), b = second.points(), part = first.points(start, first.size() / 2);
  Expected a_a(law, a, a, 0), a_b(law, a, b, -1), b_a(law, b, a, -1), part_a(law, part, a, start);
  on_every_setup([&] {
    for (const Wanted wanted : {Wanted::forces, Wanted::everything}) {
      CAPTURE(wanted);
      Sums own(a), at_a(a), at_b(b), at_part(part);
      a_a.check(summer.within({a, own.field()}, wanted), law, wanted, 0.5);
      a_a.check(own, wanted, 1);
      a_a.check(summer.one_sided({a, own.field()}, a, 0, wanted), law, wanted, 1);
      a_a.check(own, wanted, 2);
      a_b.check(summer.one_sided({a, at_a.field()}, b, -1, wanted), law, wanted, 1);
      b_a.check(summer.one_sided({b, at_b.field()}, a, -1, wanted), law, wanted, 1);
      a_b.check(summer.between({a, at_a.field()}, {b, at_b.field()}, wanted), law, wanted, 1);
      a_b.check(at_a, wanted, 2);
      b_a.check(at_b, wanted, 2);
      part_a.check(summer.one_sided({part, at_part.field()}, a, start, wanted), law, wanted, 1);
      part_a.check(at_part, wanted, 1);
    }
  });
}

void check_law(const PairLaw& law, const Cloud& first, const Cloud& second) {
  PairSummer summer(law);
  check_calls(summer, law, first, second);
}

/// Checks one call within a block, on the setup in force.
void check_within(PairSummer& summer, const PairLaw& law, const Cloud& cloud,
                  Wanted wanted = Wanted::everything) {
  const Points points = cloud.points();
  Expected expected(law, points, points, 0);
  Sums sums(points);
  expected.check(summer.within({points, sums.field()}, wanted), law, wanted, 0.5);
  expected.check(sums, wanted, 1);
}

/// Moves each point by its velocity, and wraps it into the period.
void advance(Cloud& cloud, const Cloud& velocities, const Triple& period) {
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t i = 0; i < cloud.size(); ++i) {
      double& value = cloud.axes[axis][i];
      value += velocities.axes[axis][i];
      if (period[axis] > 0) value -= period[axis] * std::floor(value / period[axis]);
    }
  }
}

Cloud velocities_up_to(double speed, std::size_t count, Random& random) {
  return {count, {2 * speed, 2 * speed, 2 * speed}, random, {-speed, -speed, -speed}};
}

PairLaw law_of(Radial radial, Reach reach, double softening = 0) { return {radial, softening, 0.7, reach}; }

}  // namespace

TEST_CASE("the reference pairs match ones worked out on paper") {
  Cloud target, sources;
  target.add({1, 0, 0});
  target.strength[0] = 3;
  sources.add({9, 0, 0});  // 2 away, through the wall
  sources.add({4, 0, 0});  // at the cutoff
  sources.strength[0] = 8;
  const auto check = [&](Radial radial, double potential, double field, double virial) {
    Sums sums(target.points());
    const PairSums totals = add_pairs_reference({radial, 0, 0.5, {3, {10, 0, 0}}},
                                                {target.points(), sums.field()}, sources.points(), -1);
    CHECK(totals.pairs == 1);
    CHECK(std::abs(sums.field().potential[0] - potential) < 1e-14);
    CHECK(std::abs(sums.field().x[0] - field) < 1e-14);
    CHECK(std::abs(totals.virial - virial) < 1e-14);
  };
  const double e = std::numbers::e;
  check(Radial::inverse, 4, -2, 12);
  check(Radial::yukawa, 4 / e, -4 / e, 24 / e);
  check(Radial::lennard_jones, -63.0 / 1024, 93.0 / 512, -93.0 / 256);
}

TEST_CASE("pairs are right for small blocks of any length") {
  Random random(1);
  for (const Radial radial : radials) {
    for (const Reach& reach : {Reach{}, Reach{2}, Reach{endless, {4, 0, 5}}, Reach{2, {4, 4, 5}}}) {
      for (const int m : {0, 1, 2, 3, 4, 5, 7, 8, 9, 16, 17, 33}) {
        check_law(law_of(radial, reach, m % 2 * 0.1), Cloud(m, {4, 4, 5}, random),
                  Cloud(random() % 20, {4, 4, 5}, random));
      }
    }
  }
}

TEST_CASE("pairs are right for every law, cutoff and period") {
  Random random(2);
  const Triple size{8, 9, 10};
  for (const Radial radial : radials) {
    for (const Triple& period : {Triple{}, size, Triple{0, 9, 0}}) {
      for (const double cutoff : {0.3, 1.7, 4.0, period == Triple{} ? 20 : endless}) {
        check_law(law_of(radial, {cutoff, period}, cutoff == 4 ? 0.2 : 0), Cloud(131, size, random),
                  Cloud(77, size, random));
      }
    }
  }
}

TEST_CASE("pairs are right in flat and long boxes") {
  Random random(3);
  for (const Triple& size : {Triple{90, 0, 0}, {20, 15, 0}, {6, 40, 0}, {4, 4, 30}, {0, 0, 0}}) {
    for (const Triple& period : {Triple{}, size}) {
      check_law(law_of(Radial::inverse, {2, period}, 0.1), Cloud(203, size, random),
                Cloud(150, size, random));
    }
  }
}

TEST_CASE("pairs are right for blocks side by side, through a wall and far apart") {
  Random random(4);
  for (int axis = 0; axis < 3; ++axis) {
    for (const double offset : {5.0, 6.4, 10.0, 15.0}) {
      Triple corner{}, period{5, 5, 5};
      corner[axis] = offset;
      period[axis] = 20;
      check_law(law_of(Radial::lennard_jones, {1.5, period}), Cloud(260, {5, 5, 5}, random),
                Cloud(270, {5, 5, 5}, random, corner));
    }
  }
}

TEST_CASE("pairs are right however unevenly points lie") {
  Random random(5);
  Cloud first = plummer(400, random), second = plummer(150, random);
  for (const double far : {1e6, -1e15, 1e100}) {
    first.add({far, 0, 1});
    first.add({far, 0.01, 1});
    first.add({1, far, -far});
    second.add({1.01, far, -far});
  }
  for (const double cutoff : {1e-3, 0.4, 3.0}) check_law(law_of(Radial::inverse, {cutoff}), first, second);

  Cloud powers;
  for (int i = 0; i < 200; ++i) powers.add({std::pow(1.5, 100 - random() % 2 - 1.0 * i), 0.01 * i, 0});
  for (int i = 0; i < 60; ++i) powers.add({std::pow(30, i + 15), 0, 0});
  check_law(law_of(Radial::yukawa, {0.1}), powers, second);
}

TEST_CASE("points on a wall meet, and points at the cutoff do not") {
  Cloud lattice, faces;
  for (int i = 0; i < 216; ++i) {
    const auto [rest, x] = std::div(i, 6);
    const auto [z, y] = std::div(rest, 6);
    lattice.add({1.0 * x, y + 1.0, 1.0 * z});
    faces.add({x + 1.0, 1.0 * y, z + 0.5});
  }
  for (const double cutoff : {1.0, 2.0, 3.0}) {
    check_law(law_of(Radial::lennard_jones, {cutoff, {6, 6, 6}}), lattice, faces);
  }
}

TEST_CASE("pairs are right in blocks large enough for threads") {
  Random random(6);
  const Triple size{14, 14, 14};
  check_law(law_of(Radial::lennard_jones, {2, size}), Cloud(2203, size, random), Cloud(300, size, random));
  check_law(law_of(Radial::inverse, {}), Cloud(601, size, random), Cloud(450, size, random));
  check_law(law_of(Radial::yukawa, {endless, size}), Cloud(401, size, random), Cloud(170, size, random));
  // So many sources are in reach that they are taken in several lots.
  check_law(law_of(Radial::lennard_jones, {7, size}), Cloud(70, size, random), Cloud(900, size, random));
}

TEST_CASE("mutual gravity is right in any physical units, and for points of no strength") {
  Random random(7);
  for (const double size : {1e-80, 1e-20, 1.0, 1e19, 1e80}) {
    for (const double unit : {1e-31, 1.0, 1e45}) {
      CAPTURE(size, unit);
      Cloud first(75, {size, size, size}, random), second(70, {size, size, size}, random);
      for (double& strength : first.strength) strength *= unit;
      check_law({}, first, second);
      first.strength[5] = second.strength[69] = 0;
      check_law({}, first, second);
    }
  }
  for (const int twin : {1, 20, 45, 74}) {
    Cloud cloud(75, {1, 1, 1}, random);
    for (auto& axis : cloud.axes) axis[0] = axis[twin] = 0;
    cloud.axes[1][twin] = 1e-25;
    check_law({}, cloud, Cloud(40, {1, 1, 1}, random));
  }
}

TEST_CASE("one summer follows points that move, and stops allocating") {
  Random random(8);
  const Triple size{7, 7, 7};
  const PairLaw law = law_of(Radial::lennard_jones, {1.5, size});
  PairSummer summer(law);
  Cloud cloud(250, size, random);
  for (const double step : {0.01, 0.1, 3.0}) {
    for (auto& axis : cloud.axes) {
      for (double& value : axis) value = std::fmod(value + step * uniform(random), 7);
    }
    check_calls(summer, law, cloud, Cloud(random() % 200, size, random));
  }
  const Cloud other(100, size, random);
  check_calls(summer, law, cloud, other);
  const std::size_t bytes = summer.scratch_bytes();
  check_calls(summer, law, cloud, other);
  CHECK(summer.scratch_bytes() == bytes);
}

TEST_CASE("a list of pairs is made only for slow points, and kept until one has crossed half the skin") {
  using enum detail::PairSearch;
  Random random(13);
  const Reach reach{1, {5, 0, 0}};
  const double skin = detail::skin_of(reach);
  Cloud cloud(60, {5, 5, 5}, random);
  double& x = cloud.axes[0][59];
  detail::PairDrift drift;
  const auto next = [&](double pairs = 100) {
    const detail::PairSearch search = drift.choose(cloud.points(), reach);
    drift.done(search, pairs);
    return search;
  };
  x = 0.2 * skin;
  CHECK(next() == direct);
  CHECK(next() == new_list);
  for (const double place : {0.1 * skin, 0.0, 5 - 0.1 * skin, 5 - 0.29 * skin}) {
    x = place;
    CHECK(next() == old_list);
  }
  x = 5 - 0.31 * skin;
  CHECK(next() == new_list);
  x -= 0.6 * skin;
  CHECK(next() == direct);
  x -= 0.4 * skin;
  CHECK(next(1e5) == direct);
  CHECK(next() == direct);  // too many pairs met
  CHECK(next() == new_list);
  cloud.add({1, 1, 1});
  CHECK(next() == direct);
}

TEST_CASE("a list of pairs can be forgotten") {
  const std::vector<double> x{0, 1, 2, 3};
  const Points still{x, x, x, x};
  const Reach reach{1.5};
  detail::PairDrift drift;
  const auto next = [&] {
    const detail::PairSearch search = drift.choose(still, reach);
    drift.done(search, 0);
    return search;
  };
  next();
  next();
  CHECK(next() == detail::PairSearch::old_list);
  drift.forget();
  CHECK(next() == detail::PairSearch::direct);
}

TEST_CASE("pairs are right at every step of points that drift and wrap") {
  Random random(14);
  for (const Radial radial : radials) {
    for (const Triple& size : {Triple{5, 6, 7}, {3.5, 3.5, 14}}) {
      for (const Triple& period : {Triple{}, size, Triple{0, size[1], 0}}) {
        CAPTURE(radial, size, period);
        const PairLaw law = law_of(radial, {1.5, period}, period[0] > 0 ? 0 : 0.1);
        on_every_setup([&] {
          PairSummer summer(law);
          Cloud cloud(101, size, random);
          const Cloud velocities = velocities_up_to(0.02, cloud.size(), random);
          for (int step = 0; step < 12; ++step) {
            check_within(summer, law, cloud, step % 3 == 0 ? Wanted::forces : Wanted::everything);
            advance(cloud, velocities, period);
            cloud.strength[step] += 1;
          }
        });
      }
    }
  }
}

TEST_CASE("points that close in from beyond the skin are not missed") {
  const PairLaw law = law_of(Radial::lennard_jones, {1, {8, 0, 0}});
  const double skin = detail::skin_of(law.reach);
  // Couples, with gaps on both sides of the skin's edge, in the open and across the wall.
  Cloud cloud, velocities;
  for (int couple = 0; couple < 40; ++couple) {
    const double gap = 1 + skin * (0.8 + 0.0101 * couple), middle = couple % 2 * 4;
    for (const double side : {-1, 1}) {
      cloud.add({middle + side * gap / 2, 3.0 * couple, 0});
      velocities.add({-side * skin / 41, 0, 0});
    }
  }
  PairSummer summer(law);
  for (int step = 0; step < 45; ++step) {
    advance(cloud, velocities, law.reach.period);
    check_within(summer, law, cloud);
  }
}

TEST_CASE("a list of pairs survives other calls, and gives way to other blocks") {
  Random random(15);
  const Triple size{6, 6, 6};
  const PairLaw law = law_of(Radial::yukawa, {1.4, size});
  PairSummer summer(law);
  Cloud cloud(150, size, random);
  const auto settle = [&] {
    for (int step = 0; step < 3; ++step) {
      advance(cloud, velocities_up_to(0.005, cloud.size(), random), size);
      check_within(summer, law, cloud);
    }
  };
  settle();
  const Cloud larger(400, size, random), twin(150, size, random);
  Sums at_larger(larger.points()), at_twin(twin.points());
  summer.between({larger.points(), at_larger.field()}, {twin.points(), at_twin.field()}, Wanted::everything);
  settle();
  for (const Cloud& other : {twin, larger, Cloud(20, size, random)}) {
    check_within(summer, law, other);
    settle();
  }
  for (auto& axis : cloud.axes) std::swap(axis[3], axis[149]);
  settle();
  cloud.add({1, 2, 3});
  settle();
  for (auto& axis : cloud.axes) axis.resize(140);
  cloud.strength.resize(140);
  settle();

  Sums sums(cloud.points());
  const double x = std::exchange(cloud.axes[0][7], std::nan(""));
  CHECK_THROWS_WITH(summer.within({cloud.points(), sums.field()}, Wanted::forces), says("not finite"));
  cloud.axes[0][7] = x;
  settle();
}

TEST_CASE("lists of pairs are right when threads share them, and when rows are long") {
  Random random(16);
  const Triple size{14, 14, 14};
  const PairLaw law = law_of(Radial::lennard_jones, {2, size});
  Cloud cloud(1800, size, random);
  const Cloud clump(450, {1, 1, 1}, random);
  for (std::size_t i = 0; i < clump.size(); ++i)
    cloud.add({clump.axes[0][i], clump.axes[1][i], clump.axes[2][i]});
  const Points points = cloud.points();
  Expected expected(law, points, points, 0);
  on_every_setup([&] {
    PairSummer summer(law);
    std::vector<std::size_t> bytes;
    for (int call = 0; call < 3; ++call) {
      if (call == 2) use_threads(1);
      Sums sums(points);
      expected.check(summer.within({points, sums.field()}, Wanted::everything), law, Wanted::everything, 0.5);
      expected.check(sums, Wanted::everything, 1);
      bytes.push_back(summer.scratch_bytes());
    }
    CHECK(bytes[1] > bytes[0] + 4 * expected.totals.pairs / 2);
    CHECK(bytes[2] == bytes[1]);
  });
}

TEST_CASE("working memory follows the points, not the space that they span") {
  Random random(9);
  Cloud cloud = plummer(20000, random);
  cloud.add({1e12, -1e12, 1e12});
  Sums sums(cloud.points());
  use_threads(1);
  PairSummer summer(law_of(Radial::inverse, {0.05}));
  summer.within({cloud.points(), sums.field()}, Wanted::everything);
  CHECK(summer.scratch_bytes() < 200 * cloud.size());
}

TEST_CASE("coincident points spoil their own pair sums and no other") {
  Random random(10);
  const std::size_t n = GENERATE(2, 43, 150);
  Cloud cloud(n, {5, 5, 5}, random);
  for (auto& axis : cloud.axes) axis[0] = axis[n - 1];
  for (const Radial radial : radials) {
    for (const double cutoff : {2.0, endless}) {
      on_every_setup([&] {
        Sums sums(cloud.points());
        PairSummer summer(law_of(radial, {cutoff}));
        for (int call = 0; call < 2; ++call)
          summer.within({cloud.points(), sums.field()}, Wanted::everything);
        std::size_t wrong = 0;
        for (std::size_t i = 0; i < n; ++i)
          wrong += std::isfinite(sums.field().x[i]) == (i == 0 || i == n - 1);
        REQUIRE(wrong == 0);
      });
    }
  }
}

TEST_CASE("strengths that are not read may be left out") {
  Random random(11);
  const Cloud cloud(60, {4, 4, 4}, random), other(60, {4, 4, 4}, random);
  Points bare = cloud.points();
  bare.strength = {};
  Sums sums(bare);
  const Bodies bodies{bare, sums.field()};
  const Reach reach{2, {4, 4, 4}};
  CHECK(PairSummer(law_of(Radial::lennard_jones, reach)).within(bodies, Wanted::everything).pairs > 0);
  PairSummer summer(law_of(Radial::yukawa, reach));
  CHECK(summer.one_sided(bodies, other.points(), -1, Wanted::forces).pairs > 0);
  CHECK(summer.one_sided(bodies, cloud.points(), 0, Wanted::forces).pairs > 0);
  CHECK_THROWS_WITH(summer.one_sided(bodies, other.points(), -1, Wanted::everything), says("strengths"));
  CHECK_THROWS_WITH(summer.within(bodies, Wanted::forces), says("strengths"));
}

TEST_CASE("pairs refuse bad laws and blocks") {
  CHECK_THROWS_WITH(PairSummer(law_of(Radial::inverse, {0})), says("cutoff"));
  CHECK_THROWS_WITH(PairSummer(law_of(Radial::inverse, {2.1, {0, 4, 0}})), says("half the period"));
  CHECK_THROWS_WITH(PairSummer(law_of(Radial::inverse, {1, {-4, 0, 0}})), says("period"));
  CHECK_THROWS_WITH(PairSummer(law_of(Radial::inverse, {}, std::nan(""))), says("softening"));
  CHECK_THROWS_WITH(PairSummer({.radial = Radial::yukawa, .screening = -1}), says("screening"));

  Random random(12);
  Cloud cloud(9, {4, 4, 4}, random);
  const Points all = cloud.points(), two = cloud.points(0, 2);
  Sums sums(all);
  const Bodies good{all, sums.field()}, bad{two, sums.field()};
  const PairLaw law = law_of(Radial::inverse, {1, {4, 0, 0}});
  PairSummer summer(law);
  CHECK_THROWS_WITH(summer.within(bad, Wanted::forces), says("field"));
  CHECK_THROWS_WITH(summer.between(good, bad, Wanted::forces), says("field"));
  CHECK_THROWS_WITH(summer.one_sided(good, {all.x, two.y, all.z, all.strength}, -1, Wanted::forces),
                    says("coordinates"));
  CHECK_THROWS_WITH(summer.one_sided(good, all, 1, Wanted::forces), says("past the end"));
  CHECK_THROWS_WITH(add_pairs_reference(law, bad, all, -1), says("field"));

  cloud.axes[0][3] = 9;
  CHECK_THROWS_WITH(summer.within(good, Wanted::forces), says("outside its period"));
  for (const std::size_t i : {3, 8}) {
    cloud.axes[0][3] = 1;
    cloud.axes[0][i] = std::nan("");
    on_every_setup([&] { CHECK_THROWS_WITH(summer.within(good, Wanted::forces), says("not finite")); });
  }
}
