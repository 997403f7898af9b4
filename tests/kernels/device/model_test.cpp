// Devices in profiles and in predictions. None of this needs one.
#include <catune/model/machine/machine_file.hpp>
#include <catune/model/pricing/price.hpp>

#include "support/ranks.hpp"
#include "support/shell.hpp"

using namespace catune;
using namespace catune::test;

namespace {

std::string profile_with(const std::string& device) {
  return "format: 6\nname: m\nranks_per_node: 1\nwithin_node: {}\n"
         "between_nodes: {latency_seconds: 5e-6, bytes_per_second: 1e9}\ncompute: {flops_per_second: 2e10}\n"
         "device: " +
         device + "\n";
}

}  // namespace

TEST_CASE("a profile of format 6 opens whole, and is written back the same") {
  const std::string text = read_file(CATUNE_SOURCE_DIR "/tests/kernels/device/machine-format-6.yaml");
  const model::Machine machine = model::read_machine(text, "machine.yaml");
  CHECK(write_machine(machine) == text);
  CHECK(machine.device.value_or(model::Device{}).launch_seconds == 8e-6);
  CHECK(machine.rates.at("device_field").tuning == std::vector<std::string>{"64", "256"});
}

TEST_CASE("a stated device is priced by its rates and latencies") {
  const model::Machine machine = model::read_machine(
      profile_with("{flops_per_second: 4e12, launch_seconds: 1e-3, transfer_seconds: 1e-4, "
                   "transfer_bytes_per_second: 1e8}"),
      "m.yaml");
  const Stated problem("nbody", "n=100000 device=opencl algorithm=ring");
  const auto schedule = problem.workload->schedule(1, problem.configurations(1).at(0), model::Detail::blocks);
  const double flops = 20e10 / 2e12, latencies = 1e-3 + 3e-4, bytes = 3 * 32e5 / 1e8;
  CHECK(price(*schedule, model::Detail::blocks, machine).seconds.total ==
        Approx(flops + latencies + bytes).epsilon(0.005));

  CHECK_THROWS_WITH(model::read_machine(profile_with("{launch_seconds: 0}"), "m.yaml"),
                    says("m.yaml:7") && says("flops_per_second"));
  CHECK_THROWS_WITH(model::read_machine(profile_with("{flops_per_second: 1, pair_field: {}}"), "m.yaml"),
                    says("pair_field"));
}

TEST_CASE("a faster device makes a deeper overload zone and more copies pay") {
  const Shell shell;
  const auto best = [&](const std::string& keys, const char* rate, const char* key) {
    shell.write("m.yaml",
                profile_with(fmt::format("{{flops_per_second: {0}, memory_bytes_per_second: {0}}}", rate)));
    return shell.answer("predict " + keys + " --machine m.yaml")["cases"][0]["best"]["config"][key]
        .get<int>();
  };
  const std::string mesh =
      "treepm n=2097152 distribution=zeldovich a_start=0.1 steps=50 softening=1e-4 device=opencl --ranks 512";
  CHECK(best(mesh, "2e10", "overload") < best(mesh, "2e13", "overload"));
  const std::string ring = "nbody n=200000 algorithm=ring --ranks 256";
  CHECK(best(ring, "2e13", "c") < best(ring + " device=opencl", "2e13", "c"));
}

TEST_CASE("a device is searched only on request, and what it cannot do is refused") {
  for (const model::Settings& config : Stated("nbody", "n=100").configurations(4))
    CHECK(!config.has("device"));
  CHECK(Stated("treepm", "n=512 device=cpu").configurations(4) ==
        Stated("treepm", "n=512").configurations(4));
  const auto [kernel, keys, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"nbody", "cutoff=0.2", "with no cutoff"},
      {"nbody", "algorithm=symmetric", "needs algorithm=ring, allgather or force"},
      {"treepm", "short_range=rcb", "goes with short_range=p3m"},
      {"treepm", "leaf=24", "multiple of 16 up to 256, and not 24"},
  }));
  CHECK_THROWS_WITH(Stated(kernel, "n=512 device=opencl " + keys).configurations(4), says(cause));
}
