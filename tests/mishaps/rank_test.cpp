// A real rank fails in the middle of a sweep.
#include "mishaps/driver.hpp"

namespace catune::test {
namespace {

struct Unlucky : Driver {
  Unlucky() {
    write(
        "s.yaml",
        "machine: generic\n"
        "tune: [{kernel: nbody, keys: {n: [64, 96], algorithm: ring, c: 1}, ranks: 2, exhaustive: true}]\n");
  }

  Reply sweep(const std::string& options = "") const {
    return catune("sweep s.yaml --repetitions 1 " + options,
                  fmt::format("TMPDIR='{}/tmp' LD_PRELOAD='{}'", path().string(), CATUNE_FAULTY_RANK));
  }

  std::vector<std::string> failures() const {
    std::vector<std::string> all;
    for (const results::Trial& trial : trials()) {
      if (!trial.candidate.failure.empty()) all.push_back(trial.candidate.failure);
    }
    return all;
  }
};

}  // namespace

TEST_CASE("a failing rank ends its trial with the cause, and a resumed sweep pays for it only if asked") {
  const auto [fault, cause] = GENERATE(table<std::string, std::string>({
      {"crash", "Segmentation fault"},
      {"kill", "runs out of memory"},
      {"exhaust", "out of memory"},
      {"throw", "the rank has lost its way"},
      {"hang", "timed out after 6 s"},
      {"stop", "timed out after 6 s"},
  }));
  INFO(fault);
  const Unlucky user;
  user.write("fault", fault);
  const Reply first = user.sweep("--timeout 6");
  CHECK(first.status == 0);
  CHECK_THAT(first.out, says(cause) && says("n=96"));
  CHECK(user.processes() == 0);
  REQUIRE(user.failures().size() == 1);
  CHECK_THAT(user.failures()[0], says(cause));

  const std::size_t paid = user.trials().size();
  CHECK_THAT(user.sweep("--timeout 6").err, says("1 that failed before is not run again; --retry-failed"));
  CHECK(user.trials().size() == paid);
  CHECK_THAT(user.sweep(fault == "hang" ? "--timeout 60" : "--retry-failed").out, !says(cause));
  CHECK(user.trials().size() > paid);
}

TEST_CASE("a configuration that was wrong stays out of tables until it has been verified") {
  const Unlucky user;
  const std::string tune =
      "tune nbody n=64 algorithm=ring c=1 overlap=off --ranks 2 --machine generic --repetitions 1";
  const auto entries = [&] {
    user.output("table -o best.json");
    return parse_json(read_file(user / "best.json")).at("entries").size();
  };
  user.output(tune);
  SKIP_UNLESS(user.trials().at(0).where.source == model::Source::measured, "needs two cores");
  CHECK(entries() == 1);

  user.write("fault", "corrupt");
  CHECK_THAT(user.catune(tune + " --verify", "LD_PRELOAD='" CATUNE_FAULTY_RANK "'").err,
             says("wrong result"));
  CHECK(entries() == 0);
  CHECK_THAT(user.catune(tune).err, says("wrong result"));
  CHECK(entries() == 0);
  user.output(tune + " --verify");
  CHECK(entries() == 1);
}

}  // namespace catune::test
