#include <catune/model/program/definition.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/program/plan/written_plan.hpp>
#include <catune/model/random.hpp>

namespace catune::model::program {
namespace {

/// The same on every platform and in every release, since databases keep it.
class Digest {
 public:
  void add(std::string_view text) {
    bits_ = mix(bits_, text.size());
    for (const unsigned char letter : text) bits_ = mix(bits_, letter);
  }
  void add_all(std::string_view title, const std::vector<std::string>& texts) {
    add(title);
    for (const std::string& text : texts) add(text);
  }
  void add(const Reading& reading) {
    add(fmt::format("{} {:.0e} {}", reading.pattern.text(), reading.unit, static_cast<int>(reading.take)));
  }
  std::string text() const { return fmt::format("{:016x}", bits_); }

 private:
  std::uint64_t bits_ = 0;
};

}  // namespace

std::vector<Key> Definition::keys() const {
  std::vector<Key> all = problem;
  for (const Parameter& parameter : parameters) all.push_back(parameter.key);
  return all;
}

bool Definition::replicates() const {
  return std::ranges::any_of(parameters,
                             [](const Parameter& each) { return each.key.role == Role::replication; });
}

std::string Definition::digest() const {
  Digest digest;
  digest.add_all("command", command);
  digest.add_all("place", {folder, runs_on, starts_ranks ? "starts ranks" : ""});
  for (const auto& [variable, text] : environment) digest.add_all("variable", {variable, text});
  for (const auto& [file, text] : files) digest.add_all("file", {file, text});
  for (const Parameter& parameter : can_run() ? std::span(parameters) : std::span<const Parameter>()) {
    for (const auto& [value, words] : parameter.words)
      digest.add_all(parameter.key.name + "=" + value, words);
  }
  if (after) digest.add_all("after", {std::string(facts_of(*after).name)});
  digest.add_all("output", output_files);
  for (std::size_t i = 0; i < phases.size(); ++i) {
    digest.add(phases[i].name);
    for (const Reading& reading : times[i]) digest.add(reading);
  }
  // Without a command, only the keys say what was measured.
  std::vector<Key> named = can_run() ? std::vector<Key>{} : keys();
  std::ranges::sort(named, {}, &Key::name);
  for (const Key& key : named)
    digest.add_all(key.role == Role::problem ? "problem" : "parameter", {key.name});
  for (const Pattern& pattern : required) digest.add_all("require", {pattern.text()});
  for (const ResultReading& result : results) {
    digest.add(fmt::format("{} {:.6e}", result.name, result.tolerance.value_or(-1)));
    digest.add(result.reading);
  }
  if (is_algorithm()) digest.add_all("plan", {plan->canonical_text});
  return digest.text();
}

std::string filled(std::string_view text, const std::function<std::string(const std::string&)>& value_of) {
  std::string result;
  for (std::size_t at = 0; (at = text.find_first_of("{}")) != std::string_view::npos;) {
    result += text.substr(0, at);
    text.remove_prefix(at);
    if (text.starts_with("{{") || text.starts_with("}}")) {
      result += text.front();
      text.remove_prefix(2);
      continue;
    }
    const std::size_t close = text.find_first_of("{}\n", 1);
    if (text.front() == '}' || close == std::string_view::npos || text[close] != '}')
      throw UsageError("a brace has no partner; write {{ or }} for a brace that is meant as text");
    result += value_of(std::string(text.substr(1, close - 1)));
    text.remove_prefix(close + 1);
  }
  return result.append(text);
}

}  // namespace catune::model::program
