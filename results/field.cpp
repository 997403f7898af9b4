#include <catune/results/field.hpp>

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <sstream>

#include <catune/model/error.hpp>
#include <catune/results/labels.hpp>

namespace catune::results {

using model::Index;

struct Field::Element {
  enum class Kind { nothing, plain, quoted, list, mapping };

  Kind kind = Kind::nothing;
  int line = 0;
  std::string text;
  std::vector<std::shared_ptr<const Element>> parts;  ///< of a mapping, each key and then its value
};

namespace {

using Element = Field::Element;
using Kind = Element::Kind;

/// Builds a document from the parser's events, which is quicker than yaml-cpp's own tree.
class Builder final : public YAML::EventHandler {
 public:
  std::shared_ptr<const Element> document;

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    finish({Kind::nothing, mark.line}, anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    finish({tag == "?" ? Kind::plain : Kind::quoted, mark.line, value}, anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (!anchored_.contains(anchor)) throw YAML::ParserException(mark, "an alias stands within its anchor");
    add(anchored_.at(anchor));
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.emplace_back(Element{Kind::list, mark.line}, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.emplace_back(Element{Kind::mapping, mark.line}, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  void close() {
    auto [node, anchor] = std::move(open_.back());
    open_.pop_back();
    finish(std::move(node), anchor);
  }

  void finish(Element node, YAML::anchor_t anchor) {
    auto shared = std::make_shared<const Element>(std::move(node));
    if (anchor != YAML::NullAnchor) anchored_[anchor] = shared;
    add(std::move(shared));
  }

  void add(std::shared_ptr<const Element> node) {
    (open_.empty() ? document : open_.back().first.parts.emplace_back()) = std::move(node);
  }

  std::vector<std::pair<Element, YAML::anchor_t>> open_;
  std::map<YAML::anchor_t, std::shared_ptr<const Element>> anchored_;
};

/// What people leave in a file and cannot see, or would not suspect, on the lines up to a syntax error.
std::string_view likely_cause(const std::string& text, int error_line) {
  std::istringstream lines(text);
  std::string line;
  for (int number = 0; number <= error_line && std::getline(lines, line); ++number) {
    const std::size_t indent = std::min(line.find_first_not_of(" \t"), line.size());
    if (line.starts_with("```")) return "; remove the ``` lines";
    if (line.compare(indent, 2, "//") == 0) return "; remove the // comments";
    if (number + 1 < error_line) continue;
    if (line.find('\t') < indent) return "; indent with spaces, not tabs";
    if (line.find("\u00a0") != std::string::npos) return "; replace the no-break spaces with plain ones";
  }
  return "";
}

template <class Number>
std::optional<Number> number_in(const std::string& text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(number)) return std::nullopt;
  return number;
}

}  // namespace

void refuse(std::string_view place, std::string_view cause) {
  throw model::UsageError(one_line(fmt::format("{}: {}", place, cause)));
}

// JSON is YAML too, so one parser reads both and knows the line of every value.
std::optional<Field> Field::parse(std::string text, const std::string& file_name) {
  // After a stray comma, yaml-cpp finds empty documents without end.
  constexpr int most_documents = 100;
  // It knows every line ending but a bare carriage return.
  if (text.find('\n') == std::string::npos) std::replace(text.begin(), text.end(), '\r', '\n');
  std::istringstream stream(text);
  std::optional<Field> root;
  try {
    YAML::Parser parser(stream);
    Builder builder;
    for (int count = 0; parser.HandleNextDocument(builder); ++count) {
      const Field found(builder.document, "table", file_name, builder.document->line);
      if (count == most_documents) found.fail("not YAML or JSON: a stray comma");
      if (found.node_->kind == Kind::nothing) continue;
      if (root) found.fail("more follows the end of the table; put all entries in one list");
      root = found;
      if (!found.is_mapping()) break;
    }
  } catch (const YAML::Exception& error) {
    refuse(fmt::format("{}:{}", file_name, error.mark.line + 1),
           fmt::format("not YAML or JSON: {}{}", error.msg, likely_cause(text, error.mark.line)));
  }
  return root;
}

std::string Field::place() const { return fmt::format("{}:{}", *file_, line_ + 1); }

void Field::fail(std::string_view cause) const { refuse(place(), cause); }

void Field::expected(std::string_view what) const {
  const bool single = node_->kind == Kind::plain || node_->kind == Kind::quoted;
  fail(
      fmt::format("'{}' must be {}{}", key_, what, single ? fmt::format(", not '{:.40}'", node_->text) : ""));
}

bool Field::is_mapping() const { return node_->kind == Kind::mapping; }

Field Field::member(std::size_t at) const {
  const Element& key = *node_->parts[at];
  return {node_->parts[at + 1], key.text, *file_, key.line};
}

std::vector<Field> Field::members() const {
  if (!is_mapping()) expected("a mapping of keys to values");
  std::vector<Field> members;
  members.reserve(node_->parts.size() / 2);
  for (std::size_t at = 0; at < node_->parts.size(); at += 2) {
    Field next = member(at);
    if (std::ranges::find(members, next.key_, &Field::key_) != members.end())
      next.fail(fmt::format("'{}' is given twice", next.key_));
    members.push_back(std::move(next));
  }
  return members;
}

void Field::allow_only(std::initializer_list<std::string_view> keys) const {
  for (const Field& each : members()) {
    if (std::find(keys.begin(), keys.end(), each.key_) == keys.end())
      each.fail(model::unknown_name("key", each.key_, std::vector<std::string>(keys.begin(), keys.end())));
  }
}

std::optional<Field> Field::find(std::string_view key) const {
  if (!is_mapping()) expected("a mapping of keys to values");
  for (std::size_t at = 0; at < node_->parts.size(); at += 2) {
    if (node_->parts[at]->text == key) return member(at);
  }
  return std::nullopt;
}

Field Field::operator[](std::string_view key) const {
  const std::optional<Field> field = find(key);
  if (!field) fail(fmt::format("'{}' is missing", key));
  return *field;
}

std::vector<Field> Field::items() const {
  if (node_->kind != Kind::list) expected("a list");
  std::vector<Field> items;
  items.reserve(node_->parts.size());
  for (const std::shared_ptr<const Element>& item : node_->parts)
    items.push_back({item, key_, *file_, item->line});
  return items;
}

const std::string& Field::text() const {
  if (node_->kind == Kind::nothing) fail(fmt::format("'{}' has no value", key_));
  if (node_->kind == Kind::list || is_mapping()) expected("a single value");
  return node_->text;
}

bool Field::flag() const {
  const std::string word = lower_case(text());
  if (word != "true" && word != "false") expected("true or false");
  return word == "true";
}

Index Field::count() const {
  const double count = number_in<double>(text()).value_or(0);  // scripts may write 256 as 256.0
  if (count < 1 || count > 0x1p53 || count != std::floor(count)) expected("a whole number of at least 1");
  return static_cast<Index>(count);
}

double Field::amount() const {
  const double amount = number_in<double>(text()).value_or(-1);
  if (amount < 0) expected("a number of at least 0");
  return amount;
}

model::Source Field::source() const {
  const std::string& name = text();
  try {
    return model::source_named(name);
  } catch (const model::UsageError& error) {
    fail(error.what());
  }
}

model::Value Field::value() const {
  const std::string& scalar = text();
  if (node_->kind == Kind::quoted) return scalar;
  if (const auto whole = number_in<Index>(scalar)) return *whole;
  if (const auto real = number_in<double>(scalar)) return *real;
  return scalar;
}

model::Settings Field::settings() const {
  model::Settings settings;
  for (const Field& each : members()) settings.set(each.key_, each.value());
  return settings;
}

}  // namespace catune::results
