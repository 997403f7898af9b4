#include <catune/model/program/formula.hpp>

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <mutex>

#include <catune/model/error.hpp>
#include <catune/model/keys/letters.hpp>
#include <catune/model/program/values.hpp>

namespace catune::model::program {
namespace {

/// The name on the other side of == or !=, given the text before and after a choice; empty if there is none.
std::string compared_name(std::string before, std::string after) {
  const auto is_blank = [](unsigned char c) { return c <= ' ' || c == '(' || c == ')'; };
  const auto is_of_name = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  std::erase_if(before, is_blank);
  std::erase_if(after, is_blank);
  if (before.ends_with("==") || before.ends_with("!="))
    return {std::find_if_not(before.rbegin() + 2, before.rend(), is_of_name).base(), before.end() - 2};
  if (after.starts_with("==") || after.starts_with("!="))
    return {after.begin() + 2, std::find_if_not(after.begin() + 2, after.end(), is_of_name)};
  return "";
}

/// As a value of the key that it is compared with, or else of the first that has it.
double quoted_choice_number(const std::string& quoted, const std::string& compared,
                            std::span<const Key> variables) {
  const Key* owner = nullptr;
  std::vector<std::string> choices;
  for (const Key& key : variables) {
    choices.insert(choices.end(), key.choices.begin(), key.choices.end());
    if (find_name(key.choices, quoted) != key.choices.end() && (owner == nullptr || key.name == compared))
      owner = &key;
  }
  if (choices.empty()) throw UsageError(fmt::format("no key has the choice '{}'", quoted));
  if (owner == nullptr) throw UsageError(unknown_name("choice", quoted, choices));
  return formula_number(*owner, parse_value(*owner, quoted));
}

/// muParser cannot compare texts, so each one in quotes gives way to its number.
std::string with_numbers_for_texts(std::string_view text, std::span<const Key> variables) {
  std::string numeric;
  for (std::size_t open = 0; (open = text.find_first_of("'\"")) != std::string_view::npos;) {
    const std::size_t close = text.find(text[open], open + 1);
    if (close == std::string_view::npos) throw UsageError("a quote is not closed");
    const std::string before(text.substr(0, open));
    const std::string quoted(text.substr(open + 1, close - open - 1));
    text.remove_prefix(close + 1);
    const std::string compared =
        compared_name(before, std::string(text.substr(0, text.find_first_of("'\""))));
    numeric += fmt::format("{} ({}) ", before, quoted_choice_number(quoted, compared, variables));
  }
  return numeric.append(text);
}

/// To muParser, `c = 2` is an assignment, and true.
void refuse_assignment(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool ends_operator = i > 0 && std::string_view("<>=!").find(text[i - 1]) != std::string_view::npos;
    if (text[i] == '=' && !ends_operator && !text.substr(i).starts_with("=="))
      throw UsageError("write == to compare");
  }
}

double wrapped(double a, double b) {
  const double rest = std::fmod(a, b);
  return rest < 0 ? rest + std::abs(b) : rest;
}

void define_functions(mu::Parser& parser, Remainder remainder) {
  // It would turn a division into a product, after which whole numbers are no longer exact.
  parser.EnableOptimizer(false);
  parser.DefineFun(
      "floor", +[](double x) { return std::floor(x); });
  parser.DefineFun(
      "ceil", +[](double x) { return std::ceil(x); });
  parser.DefineFun(
      "log2", +[](double x) { return std::log2(x); });
  parser.DefineFun(
      "part", +[](double length, double part, double parts) {
        part = wrapped(part, parts);
        return std::floor(length * (part + 1) / parts) - std::floor(length * part / parts);
      });
  parser.DefineOprt(
      "%", remainder == Remainder::wrapped ? wrapped : +[](double a, double b) { return std::fmod(a, b); },
      mu::prMUL_DIV);
}

}  // namespace

struct Formula::Compiled {
  std::mutex mutex;
  mu::Parser parser;
  std::vector<double> values;  ///< the parser reads them in place
  std::vector<std::size_t> used;
};

Formula::Formula(std::string text, std::span<const Key> variables, Remainder remainder)
    : text_(std::move(text)), compiled_(std::make_shared<Compiled>()) {
  const auto refusal = [&](std::string_view cause) {
    return UsageError(fmt::format("in the formula '{}': {}", text_, cause));
  };
  mu::Parser& parser = compiled_->parser;
  try {
    const std::string numeric = with_numbers_for_texts(text_, variables);
    refuse_assignment(numeric);
    define_functions(parser, remainder);
    parser.SetExpr(numeric);

    std::vector<std::string> names;
    for (const Key& key : variables) names.push_back(key.name);
    std::size_t reach = 0;
    for (const auto& used : parser.GetUsedVar()) {
      const auto found = std::ranges::find(names, used.first);
      if (found == names.end()) {
        std::erase(names, "");
        throw UsageError(unknown_name("name", used.first, names));
      }
      reach = std::max(reach, compiled_->used.emplace_back(found - names.begin()) + 1);
    }
    compiled_->values.assign(reach, 1);
    for (const std::size_t i : compiled_->used) parser.DefineVar(names[i], &compiled_->values[i]);
    parser.Eval();
    if (parser.GetNumResults() != 1) throw UsageError("a comma only parts the arguments of a function");
  } catch (const mu::ParserError& error) {
    throw refusal(error.GetMsg());
  } catch (const UsageError& error) {
    throw refusal(error.what());
  }
}

std::size_t Formula::reach() const { return compiled_->values.size(); }

std::vector<std::size_t> Formula::used() const { return compiled_->used; }

double Formula::operator()(std::span<const double> values) const {
  const std::lock_guard lock(compiled_->mutex);
  for (const std::size_t i : compiled_->used) compiled_->values[i] = values[i];
  return compiled_->parser.Eval();
}

}  // namespace catune::model::program
