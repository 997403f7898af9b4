// device=opencl as a user runs it.
#include "../treepm/runs.hpp"
#include "needs_device.hpp"
#include "support/ranks.hpp"

using namespace catune;
using namespace catune::test;

TEST_CASE("treepm's forces on a device are within 1e-4 of the vector kernels', on 1 to 8 ranks") {
  NEEDS_FFTW();
  NEEDS_DEVICE();
  const Shell shell;
  for (const std::string set :
       {"n=3000 grid=24 distribution=clustered softening=0.002", "n=4096 softening=0.02 steps=2 dt=0.002",
        "n=2000 distribution=plummer softening=0.03 dense=5 steps=2 dt=0.001 subcycles=2 overload=5 "
        "refresh=2"}) {
    const Ran on_cores = run_treepm(shell, set + " short_range=p3m");
    for (const int ranks : {1, 2, 3, 8}) {
      CAPTURE(set, ranks);
      const Ran on_device = run_treepm(shell, set + " device=opencl leaf=32", ranks);
      CHECK(force_difference(on_cores, on_device) < 1e-4);
      if (set.find("dense") != std::string::npos) CHECK(on_device.result["dense_steps"] == 2);
    }
  }
}

TEST_CASE("particles go to the device once a step, and again only for a refresh within the step") {
  NEEDS_FFTW();
  NEEDS_DEVICE();
  const Shell shell;
  const auto transfers = [&](const std::string& keys) {
    const nlohmann::json best = shell.answer(
        "run treepm n=4096 distribution=zeldovich softening=0.01 a_start=0.1 a_end=0.15 steps=5 "
        "device=opencl "
        "leaf=32 --ranks 2 --machine generic " +
        keys)["cases"][0]["best"];
    CHECK(best["result"]["downloads"] == best["result"]["uploads"]);
    CHECK(best["predicted"]["details"]["uploads"] == best["result"]["uploads"]);
    return best["result"]["uploads"].get<double>();
  };
  // The one more is for the final forces.
  CHECK(transfers("subcycles=1") == 6);
  CHECK(transfers("subcycles=6") == 6);
  CHECK(transfers("subcycles=4 overload=5 refresh=6") == 6);
  CHECK(transfers("subcycles=4 overload=5 refresh=2") == 11);
}

TEST_CASE("every one-sided plan of nbody is right on a device, and counts what its plan says") {
  NEEDS_SIMULATOR();
  NEEDS_DEVICE();
  const model::Index ranks = GENERATE(1, 4, 8);
  for (const auto& [keys, tolerance] : {std::pair("n=333 algorithm=ring,allgather,force", 1e-12),
                                        {"n=5 potential=coulomb softening=0.1 steps=3 dt=0.01", 1e-12},
                                        {"n=97 precision=single", 2e-5}}) {
    const auto all =
        run_all("nbody", keys + (" device=opencl" + every_factor("c", ranks)), ranks, small_nodes);
    REQUIRE_FALSE(all.empty());
    for (const results::Candidate& each : all) {
      INFO(keys << ", as " << to_string(each.config) << " on " << ranks << " ranks");
      CHECK(each.config.is("device", "opencl"));
      CHECK(measured(each).counts.flops == each.predicted.counts.flops);
      CHECK(each.result.at("error") <= tolerance);
    }
  }
}

TEST_CASE("a search that lists the device times it first, and tunes its work groups") {
  NEEDS_DEVICE();
  const Shell shell;
  const Reply reply =
      shell.catune("tune nbody n=512 precision=single device=cpu,opencl --ranks 1 --exhaustive");
  CHECK(reply.status == 0);
  CHECK_THAT(reply.out, says("ring c=1 device=opencl"));
  // The database holds the profile as text.
  CHECK_THAT(read_file(shell / "catune.db"), says("format: 6") && says("launch_seconds") &&
                                                 says("device_single_field") && says("tuning") &&
                                                 !says("  device_short_range:"));
}

TEST_CASE("a device that fails costs a calibration only its own tables") {
  const Shell shell;
  const Reply reply = shell.catune("calibrate --quick --ranks 1 --json", "CATUNE_DEVICE=absent");
  CHECK(reply.status == 0);
  CHECK(parse_json(reply.out)["device"].is_null());
  CHECK_THAT(reply.out, says("the device was not timed in full") && says("scattered_edges"));
}

TEST_CASE("a node without a device says so once") {
  const Shell shell;
  const Reply reply =
      shell.catune("run nbody n=9 device=opencl --ranks 2 --machine generic", "OCL_ICD_VENDORS=none");
  CHECK(reply.status == 1);
  CHECK_THAT(reply.err, says("OpenCL") && says("Debian"));
  CHECK(std::ranges::count(reply.err, '\n') == 1);
}
