#include "api/runtime/particles.hpp"
#include "support/catch.hpp"

using namespace catune;
using namespace catune::test;
using runtime::PairForces;
using runtime::PairTerm;

namespace {

/// `keys` need only have the cutoff, or none, that the cloud has.
template <int members>
void check_all(const Cloud<members>& cloud, const std::vector<int>& sizes, const std::string& keys) {
  on_ranks(sizes, [&](const Ranks& ranks) {
    const Stated stated(members == 2 ? "nbody" : "kbody", "n=9 " + keys + every_factor("c", ranks.size));
    for (const model::Settings& config : stated.configurations(ranks.size)) {
      INFO(cloud.size() << " particles, " << ranks.size << " ranks, " << to_string(config));
      auto driver = cloud.driver(ranks, {.keys = to_string(config)});
      CHECK(cloud.error_of(driver, ranks.share(cloud.size())) < tolerance);
      CHECK(cloud.error_of(driver, ranks.share(cloud.size())) < tolerance);
    }
  });
}

const std::string all_triplets = "algorithm=naive,unique,embedded,window";

PairTerm spring(Vector ab) { return {dot(ab, ab) / 2, -ab}; }

}  // namespace

TEST_CASE("all pairs, under every algorithm and factor", "[forces]") {
  check_all(Cloud<2>(53, {3, 2, 1}, {}), all_sizes, "teams=adjacent,strided");
  check_all(Cloud<2>(30, {3, 2, 4}, {.period = {3, 2, 4}}), {4, 3}, "overlap=off");
}

TEST_CASE("all pairs in single precision have their positions rounded to floats", "[forces]") {
  const Cloud<2> cloud(53, {3, 2, 1}, {});
  on_ranks({8, 4, 1}, [&](const Ranks& ranks) {
    const Stated stated(
        "nbody", "n=9 precision=single algorithm=ring,allgather,force" + every_factor("c", ranks.size));
    for (const model::Settings& config : stated.configurations(ranks.size)) {
      INFO(ranks.size << " ranks, " << to_string(config));
      auto driver = cloud.driver(ranks, {.keys = "precision=single " + to_string(config)});
      const double error = cloud.error_of(driver, ranks.share(cloud.size()));
      CHECK(error < 1e-5);
      CHECK(error > tolerance);
    }
    CHECK_THROWS_WITH(Cloud<2>(9, {3, 2, 1}, {1.1}).driver(ranks, {.keys = "precision=single"}),
                      says("no cutoff"));
    CHECK_THROWS_WITH(cloud.driver(ranks, {.keys = "device=opencl"}), says("has no device=opencl"));
  });
}

TEST_CASE("pairs within a cutoff, in open, periodic and mixed spaces", "[forces]") {
  const std::string keys = "cutoff=0.1 overlap=off";
  check_all(Cloud<2>(150, {9, 4, 3}, {1.3, {9, 4, 3}}), all_sizes, "cutoff=0.1 teams=adjacent,strided");
  check_all(Cloud<2>(150, {9, 4, 3}, {1.1}), {8, 5, 3}, keys);
  check_all(Cloud<2>(150, {9, 4, 3}, {1.2, {9, 0, 0}}), {8, 5, 3}, keys);
  check_all(Cloud<2>(150, {7, 8, 0}, {0.9, {7, 8, 0}}), {8, 6}, keys + " axes=1,2");
  check_all(Cloud<2>(90, {4, 4, 4}, {2, {4, 4, 4}}), {8}, keys + " axes=3");
  // These have blocks that are sorted into cells.
  check_all(Cloud<2>(700, {9, 8, 7}, {1.2, {9, 8, 0}}), {3, 1}, keys);
}

TEST_CASE("pairs under balanced cells, neutral territory and the force decomposition", "[forces]") {
  const std::string keys = "cutoff=0.1 overlap=on algorithm=";
  for (const runtime::Space& space : {runtime::Space{1.4, {9, 4, 3}}, {1.4, {0, 4, 0}}}) {
    check_all(Cloud<2>(150, {9, 4, 3}, space), {8, 6, 1}, keys + "halo cells=balanced");
    check_all(Cloud<2>(150, {9, 4, 3}, space), {8, 6, 1}, keys + "neutral-territory");
    check_all(Cloud<2>(150, {9, 4, 3}, space), {4, 1}, "cutoff=0.1 algorithm=force");
  }
}

TEST_CASE("all triplets, under every algorithm and factor", "[forces]") {
  check_all(Cloud<3>(26, {3, 2, 1}, {}), all_sizes, all_triplets + " teams=adjacent,strided");
}

TEST_CASE("triplets within a cutoff", "[forces]") {
  const std::string keys = "cutoff=0.1 algorithm=window";
  check_all(Cloud<3>(90, {7, 3, 3}, {1, {7, 3, 3}}), all_sizes, "cutoff=0.1 " + all_triplets);
  check_all(Cloud<3>(90, {5, 3, 2}, {1.2}), {8, 5, 3}, keys);
  check_all(Cloud<3>(90, {6, 3, 2}, {1.3, {6, 0, 0}}), {8, 6}, keys);
  check_all(Cloud<3>(90, {3, 3, 3}, {1, {3, 3, 3}}), {8, 6}, keys + " axes=2,3");
  check_all(Cloud<3>(500, {7, 6, 6}, {1.1, {7, 6, 6}}), {3, 1}, keys);
}

TEST_CASE("there may be fewer particles than ranks, or none", "[forces]") {
  on_ranks({6, 1}, [](const Ranks& ranks) {
    for (const Index count : {0, 1, 3}) {
      for (const runtime::Space& space : {runtime::Space{}, {2.0}, {2.0, {6, 6, 6}}}) {
        INFO(count << " particles, " << ranks.size << " ranks, cutoff " << space.cutoff);
        const Cloud<2> pairs(count, {1, 1, 1}, space);
        const Cloud<3> triplets(count, {1, 1, 1}, space);
        auto of_pairs = pairs.driver(ranks);
        auto of_triplets = triplets.driver(ranks);
        CHECK(pairs.error_of(of_pairs, ranks.share(count)) < tolerance);
        CHECK(triplets.error_of(of_triplets, ranks.share(count)) < tolerance);
      }
    }
  });
}

TEST_CASE("particles may move, spread, change ranks, come and go between calls", "[forces]") {
  const runtime::Space space{1.5};
  const std::vector<Cloud<2>> clouds{{60, {6, 2, 2}, space}, {61, {6, 2, 2}, space},
                                     {0, {}, space},         {80, {2, 12, 2}, space, 50},
                                     {7, {1, 1, 1}, space},  {60, {6, 2, 2}, space}};
  on_ranks({6, 4}, [&](const Ranks& ranks) {
    for (const char* keys : {"algorithm=symmetric c=1", "algorithm=ring c=2", "algorithm=allgather",
                             "algorithm=halo", "algorithm=halo cells=balanced"}) {
      PairForces driver = clouds.front().driver(ranks, {.keys = keys});
      for (const Cloud<2>& cloud : clouds) {
        INFO(cloud.size() << " particles, " << ranks.size << " ranks, " << keys);
        for (const int salt : {0, 1})
          CHECK(cloud.error_of(driver, ranks.share(cloud.size(), salt)) < tolerance);
      }
    }
  });
}

TEST_CASE("a halo cuts a long box along its length", "[forces]") {
  const Cloud<2> rod(200, {20, 1, 1}, {1});
  on_ranks({4}, [&](const Ranks& ranks) {
    PairForces driver = rod.driver(ranks, {.keys = "algorithm=halo"});
    CHECK_THAT(driver.choice().config, says("grid=4x1x1"));
    CHECK(rod.error_of(driver, ranks.share(200)) < tolerance);
  });
}

TEST_CASE("cells follow particles that drift away", "[forces]") {
  const Cloud<2> here(200, {20, 1, 1}, {1});
  const Cloud<2> there(200, {20, 1, 1}, {1}, 100);
  on_ranks({4}, [&](const Ranks& ranks) {
    PairForces driver = here.driver(ranks, {.keys = "algorithm=ring c=1"});
    CHECK(there.error_of(driver, ranks.share(200)) < tolerance);
    const runtime::Spread memory = driver.profile().memory_bytes;
    CHECK(memory.max < 1.5 * memory.min);
  });
}

TEST_CASE("vectors may be in any usual array, and a law need take no properties", "[forces]") {
  on_ranks({3}, [](const Ranks& ranks) {
    // Particles at x = 0, 1 and 2, on springs.
    const double x = ranks.rank;
    const double pull = 3 * (1 - x);
    const std::vector<double> flat{x, 5, 7};
    PairForces driver(ranks.comm, flat);

    std::vector<std::array<double, 3>> triples(1);
    CHECK(driver.compute(flat, triples, spring).energy == 3);
    CHECK(triples[0] == std::array<double, 3>{pull, 0, 0});

    std::array<double, 1> fx{9}, fy{9}, fz{9};
    const std::array<double, 1> ys{x}, zeros{};
    CHECK(driver.compute({zeros, ys, zeros}, {fx, fy, fz}, spring).virial == -6);
    CHECK(std::array{fx[0], fy[0], fz[0]} == std::array<double, 3>{0, pull, 0});

    const std::vector<char> stiffness{2};
    const auto stiff = [](Vector ab, char a, char b) { return PairTerm{1.0 * a * b, -1.0 * a * b * ab}; };
    CHECK(driver.compute(flat, stiffness, triples, stiff).energy == 12);
    CHECK(triples[0][0] == 4 * pull);

    runtime::TripletForces triplets(ranks.comm, flat);
    const auto area = [](Vector ab, Vector ac) {
      return runtime::TripletTerm{dot(ab, ab) + dot(ac, ac) - dot(ab, ac)};
    };
    CHECK(triplets.compute(flat, triples, area).energy == 3);
  });
}

TEST_CASE("neighbours on a lattice, exactly a cutoff apart, do not meet", "[forces]") {
  on_ranks({8, 4}, [](const Ranks& ranks) {
    std::vector<Vector> line;
    for (int i = ranks.rank; i < 16; i += ranks.size) line.push_back({0.1 * i, 0, 0});
    std::vector<Vector> forces(line.size());
    PairForces driver(ranks.comm, line, {0.2, {1.6, 0, 0}}, {.keys = "algorithm=symmetric c=1"});
    CHECK(driver.compute(line, forces, spring).tuples == 16);
  });
}

TEST_CASE("with one word of properties, the messages are those that the model counts", "[forces]") {
  on_ranks({8, 6}, [](const Ranks& ranks) {
    const Range own = ranks.share(50);
    const std::vector<Vector> positions(own.size());
    const std::vector<double> masses(own.size());
    std::vector<Vector> forces(own.size());
    const Stated stated("kbody", "n=50 c=1,2 " + all_triplets);
    for (const model::Settings& config : stated.configurations(ranks.size)) {
      INFO(ranks.size << " ranks, " << to_string(config));
      runtime::TripletForces driver(ranks.comm, positions, {}, {.keys = to_string(config)});
      driver.compute(positions, masses, forces, [](auto...) { return runtime::TripletTerm{}; });
      const runtime::Profile profile = driver.profile();
      CHECK(profile.messages.max == counts_of(stated, ranks.size, config).messages);
      CHECK(profile.words.max == counts_of(stated, ranks.size, config).words);
    }
  });
}
