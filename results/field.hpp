// Strict reading of a table's YAML or JSON. Private to this layer.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <catune/model/cost.hpp>
#include <catune/model/settings.hpp>

namespace catune::results {

/// "PLACE: cause", as a UsageError of one line.
[[noreturn]] void refuse(std::string_view place, std::string_view cause);

/// A value of a file that knows where it stands, so that every error names file, line and key. Unlike
/// model::YamlReader, it tells the number 1e3 from the text "1e3".
class Field {
 public:
  struct Element;

  /// The file's one document; none if it is empty. `file_name` must outlive it and all its parts.
  static std::optional<Field> parse(std::string text, const std::string& file_name);

  /// "best.yaml:12"
  std::string place() const;
  [[noreturn]] void fail(std::string_view cause) const;

  const std::string& key() const { return key_; }
  bool is_mapping() const;
  std::vector<Field> members() const;
  void allow_only(std::initializer_list<std::string_view> keys) const;
  std::optional<Field> find(std::string_view key) const;
  /// A member that must be there.
  Field operator[](std::string_view key) const;
  std::vector<Field> items() const;

  const std::string& text() const;
  bool flag() const;
  model::Index count() const;  ///< at least 1
  double amount() const;       ///< at least 0
  model::Source source() const;
  model::Settings settings() const;

 private:
  Field(std::shared_ptr<const Element> node, std::string key, const std::string& file, int line)
      : node_(std::move(node)), key_(std::move(key)), file_(&file), line_(line) {}

  Field member(std::size_t at) const;
  model::Value value() const;
  [[noreturn]] void expected(std::string_view what) const;

  std::shared_ptr<const Element> node_;
  std::string key_;
  const std::string* file_;
  int line_;  ///< from 0
};

}  // namespace catune::results
