// Single calls of a PairSummer, for every law, box and shape of block.
#include "pair_fixtures.hpp"

using namespace catune::kernels;
using namespace catune::test;
using namespace catune::test::pairs;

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
