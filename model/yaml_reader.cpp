#include <catune/model/yaml_reader.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include <catune/model/error.hpp>
#include <catune/model/keys.hpp>

namespace catune::model {

YamlReader YamlReader::open(const std::string& text, const std::string& file_name, Index newest_format) {
  try {
    YamlReader root(YAML::Load(text), file_name, "the file");
    if (const Index format = root.has("format") ? root["format"].count(1) : 1; format > newest_format) {
      root["format"].fail(fmt::format("format {} is newer than this catune reads ({}); upgrade catune",
                                      format, newest_format));
    }
    return root;
  } catch (const YAML::Exception& error) {
    const bool odd_blanks = text.find('\t') != std::string::npos || text.find("\u00a0") != std::string::npos;
    throw UsageError(
        fmt::format("{}:{}: not valid YAML: {}{}", file_name, error.mark.line + 1, error.msg,
                    odd_blanks ? "; indent with plain spaces, not tabs or no-break spaces" : ""));
  }
}

void YamlReader::fail(const std::string& cause) const {
  throw UsageError(fmt::format("{}:{}: {}", file_name_, std::max(node_.Mark().line, 0) + 1, cause));
}

bool YamlReader::has(const std::string& key) const {
  if (!node_.IsMap()) fail(fmt::format("{} must hold lines of the form 'key: value'", key_));
  return node_[key].IsDefined();
}

YamlReader YamlReader::operator[](const std::string& key) const {
  if (!has(key)) fail(fmt::format("{} has no '{}'", key_, key));
  return {node_[key], file_name_, key};
}

std::vector<std::pair<std::string, YamlReader>> YamlReader::entries() const {
  if (!node_.IsMap()) fail(fmt::format("{} must hold lines of the form 'key: value'", key_));
  std::vector<std::pair<std::string, YamlReader>> all;
  std::set<std::string> seen;
  for (const auto& entry : node_) {
    const YamlReader key(entry.first, file_name_, "a key");
    if (!seen.insert(key.text()).second) key.fail(fmt::format("{} is given twice", key.text()));
    all.emplace_back(key.text(), YamlReader(entry.second, file_name_, key.text()));
  }
  return all;
}

void YamlReader::allow_only(const std::vector<std::string>& keys) const {
  entries();
  for (const auto& entry : node_) {
    const YamlReader key(entry.first, file_name_, "a key");
    if (std::find(keys.begin(), keys.end(), key.text()) == keys.end()) {
      key.fail(unknown_name("key", key.text(), keys));
    }
  }
}

std::vector<YamlReader> YamlReader::items() const {
  if (!node_.IsSequence()) return {*this};
  std::vector<YamlReader> all;
  for (const auto& item : node_) all.push_back(YamlReader(item, file_name_, key_));
  return all;
}

std::string YamlReader::text() const {
  if (!node_.IsScalar()) fail(fmt::format("{} needs one value", key_));
  return node_.Scalar();
}

double YamlReader::number(double least, double most) const {
  const std::string written = text();
  double value = 0;
  try {
    value = parse_real(written, key_);
  } catch (const UsageError& error) {
    fail(error.what());
  }
  if (value < least) fail(fmt::format("{} must be at least {}, not {}", key_, least, written));
  if (value > most) fail(fmt::format("{} must be at most {}, not {}", key_, most, written));
  return value;
}

Index YamlReader::count(Index least) const {
  const double value = number(static_cast<double>(least), 0x1p53);
  const auto whole = static_cast<Index>(value);
  if (static_cast<double>(whole) != value)
    fail(fmt::format("{} must be a whole number, not {}", key_, value));
  return whole;
}

}  // namespace catune::model
