#include <catune/tuner/launch/host.hpp>

#include <fmt/format.h>
#include <hwloc.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <vector>

#include <catune/formats/file.hpp>
#include <catune/formats/used_files.hpp>
#include <catune/model/error.hpp>
#include <catune/model/keys/letters.hpp>
#include <catune/tuner/launch/batch/words.hpp>
#include <catune/tuner/launch/cgroup.hpp>

namespace catune::tuner {
namespace {

namespace fs = std::filesystem;
using model::Index;

Host inspect_host() {
  Host host;
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  host.name = name.data();

  hwloc_topology_t topology = nullptr;
  hwloc_topology_init(&topology);
  hwloc_topology_set_flags(topology,
                           HWLOC_TOPOLOGY_FLAG_IS_THISSYSTEM | HWLOC_TOPOLOGY_FLAG_RESTRICT_TO_CPUBINDING);
  hwloc_topology_load(topology);
  host.cores = std::max(hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_CORE), 1);
  hwloc_obj_t package = hwloc_get_obj_by_type(topology, HWLOC_OBJ_PACKAGE, 0);
  const char* processor = package == nullptr ? nullptr : hwloc_obj_get_info_by_name(package, "CPUModel");
  const std::string model_name = processor == nullptr ? "" : processor;
  hwloc_topology_destroy(topology);

  const CgroupLimits limits = cgroup_limits();
  host.cores = static_cast<Index>(std::clamp(limits.cpus, 1.0, static_cast<double>(host.cores)));
  host.memory_bytes = std::min(formats::physical_memory_bytes(), limits.memory_bytes);
  host.id = text_digest(model_name, host.cores);
  return host;
}

fs::path& installation() {
  static fs::path folder;
  return folder;
}

}  // namespace

const Host& this_host() {
  static const Host host = inspect_host();
  return host;
}

void set_installation(fs::path folder) { installation() = std::move(folder); }

fs::path installed(const fs::path& relative) {
  const char* home = std::getenv("CATUNE_HOME");
  if (home != nullptr) return fs::absolute(home) / relative;
  return (installation().empty() ? fs::canonical("/proc/self/exe").parent_path().parent_path()
                                 : installation()) /
         relative;
}

std::vector<std::string> shipped_names(const std::string& kind) {
  std::error_code ignored;
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(installed("share/catune") / (kind + "s"), ignored))
    names.push_back(entry.path().stem());
  std::sort(names.begin(), names.end());
  return names;
}

fs::path file_or_shipped(const std::string& name, const std::string& kind, const std::string& extension) {
  std::error_code ignored;
  const bool is_path = name.find_first_of("./") != std::string::npos;
  if (is_path || fs::is_regular_file(formats::path_to_read(name), ignored)) return name;
  const std::vector<std::string> names = shipped_names(kind);
  if (const std::string lower = model::lower_case(name); std::ranges::count(names, lower) > 0)
    return installed("share/catune") / (kind + "s") / (lower + extension);
  throw model::UsageError(
      fmt::format("{}; or give a {} file", model::unknown_name(kind, name, names), extension));
}

}  // namespace catune::tuner
