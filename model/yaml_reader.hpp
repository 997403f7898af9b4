// Strict reading of YAML that people edit: every error names the file, the line and the key.
#pragma once

#include <yaml-cpp/yaml.h>

#include <string>
#include <utility>
#include <vector>

#include <catune/model/index.hpp>

namespace catune::model {

class YamlReader {
 public:
  /// Parses a document, which must be a mapping whose `format`, if it has one, is at most `newest_format`.
  static YamlReader open(const std::string& text, const std::string& file_name, Index newest_format);

  bool is_mapping() const { return node_.IsMap(); }
  bool is_list() const { return node_.IsSequence(); }
  bool has(const std::string& key) const;
  /// The value of a key that must be there.
  YamlReader operator[](const std::string& key) const;
  /// Refuses any key but these.
  void allow_only(const std::vector<std::string>& keys) const;
  std::vector<std::pair<std::string, YamlReader>> entries() const;
  /// The items of a list; anything else is a list of one.
  std::vector<YamlReader> items() const;

  std::string text() const;
  double number(double least, double most = 1e300) const;
  Index count(Index least) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  YamlReader(const YAML::Node& node, std::string file_name, std::string key)
      : node_(node), file_name_(std::move(file_name)), key_(std::move(key)) {}

  YAML::Node node_;
  std::string file_name_;
  std::string key_;
};

}  // namespace catune::model
