// Grid files: the cases to validate, in groups. See docs/guides/validate.md.
#include <algorithm>

#include <catune/formats/text/text.hpp>
#include <catune/model/error.hpp>
#include <catune/model/keys/yaml_reader.hpp>
#include <catune/tuner/analysis/validate.hpp>
#include <catune/tuner/calibrate/profiles.hpp>

namespace catune::tuner {
namespace {

namespace fs = std::filesystem;
using model::YamlReader;

constexpr Index grid_format = 1;

/// Adds the file and line to an error of `check`.
template <class Check>
auto checked(const YamlReader& yaml, const Check& check) {
  try {
    return check();
  } catch (const std::invalid_argument& error) {
    yaml.fail(error.what());
  }
}

/// Reads all but the problems. The file's settings are the group's defaults.
ValidationGroup read_group(const YamlReader& yaml, const YamlReader& file, const fs::path& path) {
  yaml.allow_only({"group", "on", "skeleton", "machine", "calibrate_ranks", "threads", "ranks_per_node",
                   "timeout", "repetitions", "problems"});
  ValidationGroup group{.label = yaml.has("group") ? yaml["group"].text() : path.stem().string()};
  group.placement = read_placement(yaml, path);
  if (!yaml.has("timeout")) group.placement.timeout_seconds = read_placement(file, path).timeout_seconds;
  for (const YamlReader* each : {&file, &yaml}) {
    if (each->has("repetitions")) group.rules.repetitions = (*each)["repetitions"].count(1);
  }
  if (file.has("trials")) group.rules.trials = file["trials"].count(1);

  if (yaml.has("machine")) {
    group.machine = beside(path, yaml["machine"].text());
    checked(yaml["machine"], [&] { return load_profile(group.machine); });
  }
  if (yaml.has("calibrate_ranks")) {
    if (yaml.has("machine")) yaml["calibrate_ranks"].fail("give calibrate_ranks or machine, not both");
    group.calibrate_ranks = yaml["calibrate_ranks"].count(1);
  }
  return group;
}

/// An item may itself be a list, so that a group can join several through their anchors.
std::vector<ValidationEntry> read_entries(const YamlReader& yaml, const fs::path& path,
                                          const fs::path& data) {
  std::vector<ValidationEntry> entries;
  for (const YamlReader& list : yaml.items()) {
    for (const YamlReader& item : list.items()) {
      item.allow_only({"kernel", "keys", "ranks"});
      // Inputs are known by their paths, which must not depend on where a run is resumed from.
      for (const SweepTuning& each : read_problems(item, fs::absolute(path), data)) {
        checked(item["kernel"], [&] { each.tunable->require(Capability::validation_grid); });
        entries.push_back(
            {each.tunable, each.request, each.ranks, [item](const std::string& cause) { item.fail(cause); }});
      }
    }
  }
  if (entries.empty()) yaml.fail("problems is empty");
  return entries;
}

bool has(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

std::vector<ValidationGroup> read_validation(const std::vector<fs::path>& files, const fs::path& data,
                                             const std::vector<std::string>& only) {
  std::vector<ValidationGroup> groups;
  std::vector<std::string> names;
  for (const fs::path& path : files) {
    const YamlReader file = YamlReader::open(formats::read_text(path), path, grid_format);
    file.allow_only({"format", "repetitions", "trials", "timeout", "lists", "groups"});
    if (file["groups"].items().empty()) file["groups"].fail("groups is empty");
    for (const YamlReader& yaml : file["groups"].items()) {
      ValidationGroup group = read_group(yaml, file, path);
      const Target target = checked(yaml["on"], [&] { return Target(group.placement); });
      const std::string place = target.simulated() ? target.name() : group.placement.on;
      for (const std::string& name : {group.label, place}) {
        if (!has(names, name)) names.push_back(name);
      }
      if (!only.empty() && !has(only, group.label) && !has(only, place)) continue;
      group.entries = read_entries(yaml["problems"], path, data.empty() ? data : fs::absolute(data));
      groups.push_back(std::move(group));
    }
  }
  for (const std::string& name : only) {
    if (!has(names, name)) throw model::UsageError(model::unknown_name("group or place", name, names));
  }
  return groups;
}

}  // namespace catune::tuner
