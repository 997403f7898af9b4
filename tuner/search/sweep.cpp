#include <catune/tuner/search/sweep.hpp>

#include <fmt/format.h>

#include <catune/formats/text/text.hpp>
#include <catune/formats/used_files.hpp>
#include <catune/model/keys/yaml_reader.hpp>
#include <catune/tuner/analysis/regimes.hpp>
#include <catune/tuner/calibrate/profiles.hpp>

namespace catune::tuner {
namespace {

namespace fs = std::filesystem;
using model::YamlReader;

constexpr Index format_version = 1;

/// Lists multiply, so a few lines could ask for more than memory holds.
constexpr std::size_t most_cases = 100'000;

void check_cases(const YamlReader& yaml, std::size_t cases) {
  if (cases > most_cases) yaml.fail(fmt::format("this makes more than {} cases; split the file", most_cases));
}

std::string choice(const YamlReader& yaml, const std::string& name, const std::vector<std::string>& choices) {
  const model::Key key = model::choice_key(name, model::Role::problem, "", choices);
  return std::get<std::string>(
      yaml.read_with([&](const std::string& text) { return parse_value(key, text); }));
}

bool sweep_flag(const YamlReader& map, const std::string& key) { return map.has(key) && map[key].flag(); }
std::string text_or_nothing(const YamlReader& map, const std::string& key) {
  return map.has(key) ? map[key].text() : "";
}

Arguments sweep_words(const YamlReader& map, const std::string& key) {
  Arguments all;
  if (!map.has(key)) return all;
  for (const YamlReader& item : map[key].items()) all.push_back(item.text());
  return all;
}

class SweepReader {
 public:
  explicit SweepReader(fs::path file, fs::path data = {}) : file_(std::move(file)), data_(std::move(data)) {}

  void read_tuning(const YamlReader& yaml, std::vector<SweepTuning>& all) {
    yaml.allow_only({"kernel", "keys", "ranks", "trials", "budget", "exhaustive", "breakdown", "scaling",
                     "efficiency", "heat_map", "curve", "along"});
    Effort effort{.exhaustive = sweep_flag(yaml, "exhaustive"), .resume = true};
    if (yaml.has("trials")) effort.trials = yaml["trials"].count(1);
    if (yaml.has("budget")) effort.seconds = yaml["budget"].number(1e-3);
    if (yaml.has("budget") && effort.exhaustive)
      yaml["budget"].fail("an exhaustive search has no budget; give one or the other");
    for (const SweepTuning& entry : entries(yaml)) all.emplace_back(entry).effort = effort;
  }

  void read_prediction(const YamlReader& yaml, std::vector<SweepPrediction>& all) {
    yaml.allow_only({"kernel", "keys", "ranks", "machine", "model", "breakdown", "scaling", "efficiency",
                     "heat_map", "curve", "along"});
    SweepPrediction prediction;
    prediction.machine = beside(file_, text_or_nothing(yaml, "machine"));
    // A learned model reads the profile only after the runs, but a batch job must know of the file before.
    formats::input_exists(prediction.machine);
    if (yaml.has("machine"))
      yaml["machine"].read_with([&](const std::string&) { return load_profile(prediction.machine); });
    if (yaml.has("model")) prediction.model = choice(yaml["model"], "model", {"calibrated", "textbook"});
    for (const SweepTuning& entry : entries(yaml)) all.emplace_back(prediction).entry = entry;
  }

  SweepMap read_map(const YamlReader& yaml) const {
    yaml.allow_only({"kernel", "keys", "x", "y", "ranks", "model", "cost", "tie", "output"});
    SweepMap map;
    map.tunable = tunable(yaml);
    map.x = yaml["x"].text();
    map.y = yaml["y"].text();
    map.output = yaml["output"].text();
    if (yaml.has("keys")) {
      const std::vector<model::Request> problems = requests(yaml["keys"], *map.tunable);
      if (problems.size() > 1) yaml["keys"].fail("a map takes one value for each problem key");
      map.request = problems.front();
    }
    for (const char* axis : {"x", "y"})
      yaml[axis].read_with([&](const std::string& text) { return parse_axis(map.tunable->kernel, text, 2); });
    if (yaml.has("ranks")) map.ranks = yaml["ranks"].count(1);
    if (yaml.has("model")) map.model = choice(yaml["model"], "model", {"calibrated", "textbook"});
    if (yaml.has("cost")) map.cost = choice(yaml["cost"], "cost", {"time", "words", "messages"});
    if (yaml.has("tie")) map.tie = yaml["tie"].number(0, 1);
    return map;
  }

  /// The fields that tunings and predictions share, once for each combination of problem values.
  std::vector<SweepTuning> entries(const YamlReader& yaml) {
    SweepTuning entry{tunable(yaml)};
    entry.breakdown = text_or_nothing(yaml, "breakdown");
    entry.scaling = text_or_nothing(yaml, "scaling");
    entry.efficiency = text_or_nothing(yaml, "efficiency");
    entry.heat_map = text_or_nothing(yaml, "heat_map");
    entry.curve = text_or_nothing(yaml, "curve");
    for (const YamlReader& item : yaml["ranks"].items()) {
      for (const Index ranks : item.read_with(model::parse_ranks)) entry.ranks.push_back(ranks);
      check_cases(item, entry.ranks.size());
    }
    if (entry.ranks.empty()) yaml["ranks"].fail("ranks is empty");
    // A user's definition may have no problem keys, or a default for each.
    const std::vector<model::Request> problems = !entry.tunable->has_plans() && !yaml.has("keys")
                                                     ? std::vector<model::Request>(1)
                                                     : requests(yaml["keys"], *entry.tunable);
    check_cases(yaml, cases_ += problems.size() * entry.ranks.size());
    if (!entry.breakdown.empty() && problems.size() * entry.ranks.size() > 1) {
      yaml["breakdown"].fail("a breakdown shows one problem on one number of ranks");
    }
    if (!entry.heat_map.empty() && problems.size() * entry.ranks.size() > 1)
      yaml["heat_map"].fail("a heat map shows one problem on one number of ranks");
    if (!entry.curve.empty() || yaml.has("along")) entry.along = curve_key(yaml, entry, problems.front());
    if (!entry.scaling.empty() && problems.size() > 1)
      yaml["scaling"].fail("a scaling plot shows one problem");
    if (!entry.efficiency.empty() && (problems.size() > 1 || entry.ranks.size() < 2))
      yaml["efficiency"].fail("an efficiency plot shows one problem on several numbers of ranks");
    std::vector<SweepTuning> all;
    for (const model::Request& request : problems) all.emplace_back(entry).request = request;
    return all;
  }

 private:
  static std::string curve_key(const YamlReader& yaml, const SweepTuning& entry,
                               const model::Request& request) {
    if (entry.ranks.size() > 1) yaml["curve"].fail("a curve shows one number of ranks");
    if (entry.curve.empty()) yaml["along"].fail("along goes with curve");
    std::string key = yaml["along"].text();
    const model::Value* value = request.problem.find(key);
    if (value == nullptr || std::holds_alternative<std::string>(*value) || request.problem.real(key) <= 0)
      yaml["along"].fail(fmt::format(
          "along must name one of the entry's problem keys, with positive numbers; {} is none", key));
    return key;
  }

  SharedTunable tunable(const YamlReader& yaml) const {
    return yaml["kernel"].read_with(
        [this](const std::string& name) { return find_tunable(beside(file_, name)); });
  }

  std::string input_file(const YamlReader& yaml) const {
    const fs::path shared = (data_ / yaml.text()).lexically_normal();
    if (!data_.empty() && formats::input_exists(shared)) return shared;
    const fs::path own = (file_.parent_path() / yaml.text()).lexically_normal();
    if (formats::input_exists(own)) return own;
    yaml.fail(
        fmt::format("there is no file {}{}", own.string(), data_.empty() ? "" : ", nor " + shared.string()));
  }

  std::vector<model::Value> values(const YamlReader& yaml, const model::Key& key, bool is_file) const {
    std::vector<model::Value> all;
    for (const YamlReader& item : yaml.items()) {
      all.push_back(is_file ? input_file(item) : item.read_with([&](const std::string& text) {
        return parse_value(key, text);
      }));
    }
    if (all.empty()) yaml.fail(fmt::format("{} has no value", key.name));
    return all;
  }

  /// Lists of problem values multiply the problems. Lists of configuration values narrow the search.
  std::vector<model::Request> requests(const YamlReader& yaml, const Tunable& named) const {
    const model::Kernel& kernel = named.kernel;
    std::vector<std::string> names;
    names.reserve(kernel.keys.size());
    for (const model::Key& key : kernel.keys) names.push_back(key.name);
    yaml.allow_only(names);

    std::vector<model::Request> all(1);
    for (const auto& [written, given] : yaml.entries()) {
      const model::Key& key = find_key(kernel.keys, written);
      const std::string& name = key.name;
      const std::vector<model::Value> listed = values(given, key, named.names_file(key));
      if (key.role == model::Role::problem) check_cases(given, all.size() * listed.size());
      for (model::Request& request : std::exchange(all, {})) {
        if (key.role != model::Role::problem) {
          all.emplace_back(request).narrowing.set(name, listed);
          continue;
        }
        for (const model::Value& value : listed) all.emplace_back(request).problem.set(name, value);
      }
    }
    return all;
  }

  fs::path file_;
  fs::path data_;
  std::size_t cases_ = 0;
};

}  // namespace

std::string beside(const fs::path& file, const std::string& name) {
  if (name.find_first_of("./") == std::string::npos) return name;
  return (file.parent_path() / name).lexically_normal();
}

std::vector<SweepTuning> read_problems(const YamlReader& entry, const fs::path& file, const fs::path& data) {
  return SweepReader(file, data).entries(entry);
}

Placement read_placement(const YamlReader& yaml, const fs::path& file) {
  Placement placement;
  if (yaml.has("on")) {
    const std::string on = yaml["on"].text();
    placement.on = on.starts_with("sim:") ? "sim:" + beside(file, on.substr(4)) : beside(file, on);
  }
  placement.skeleton = sweep_flag(yaml, "skeleton");
  if (yaml.has("threads")) placement.threads = yaml["threads"].count(1);
  if (yaml.has("ranks_per_node")) placement.ranks_per_node = yaml["ranks_per_node"].count(1);
  if (yaml.has("timeout")) placement.timeout_seconds = yaml["timeout"].number(1e-3);
  placement.launch_options = sweep_words(yaml, "launch_options");
  placement.batch = {
      .account = text_or_nothing(yaml, "account"),
      .partition = text_or_nothing(yaml, "partition"),
      .time_limit_seconds = yaml.has("time_limit") ? yaml["time_limit"].read_with(parse_time_limit) : 0,
      .options = sweep_words(yaml, "batch_options")};
  return placement;
}

Sweep read_sweep(const fs::path& path) {
  const YamlReader yaml = YamlReader::open(formats::read_text(path), path, format_version);
  yaml.allow_only({"format", "on", "skeleton", "machine", "threads", "ranks_per_node", "timeout", "account",
                   "partition", "time_limit", "batch_options", "launch_options", "whole", "tune", "predict",
                   "maps"});
  SweepReader reader(path);

  Sweep sweep;
  sweep.machine = beside(path, text_or_nothing(yaml, "machine"));
  sweep.whole = sweep_flag(yaml, "whole");
  sweep.placement = read_placement(yaml, path);

  if (yaml.has("tune")) {
    for (const YamlReader& entry : yaml["tune"].items()) reader.read_tuning(entry, sweep.tunings);
  }
  if (yaml.has("predict")) {
    for (const YamlReader& entry : yaml["predict"].items()) reader.read_prediction(entry, sweep.predictions);
  }
  if (yaml.has("maps")) {
    for (const YamlReader& entry : yaml["maps"].items()) sweep.maps.push_back(reader.read_map(entry));
  }
  if (sweep.tunings.empty() && sweep.predictions.empty() && sweep.maps.empty())
    yaml.fail("the file has nothing under 'tune' or 'maps', nor under 'predict'");
  return sweep;
}

}  // namespace catune::tuner
