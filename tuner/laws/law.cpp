#include <catune/tuner/laws/law.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace catune::tuner::laws {
namespace {

std::string power_text(const std::string& base, double power) {
  if (power == 1) return base;
  if (power * 4 == std::round(power * 4)) return fmt::format("{}^{}", base, power);
  return fmt::format("{}^({:.0f}/3)", base, 3 * power);
}

std::string term_text(const Term& term, std::span<const std::string> names) {
  std::string above = fmt::format("{:.3g}", term.coefficient);
  std::string below;
  // The ranks come last.
  for (std::size_t step = 1; step <= names.size(); ++step) {
    const std::string& name = names[step % names.size()];
    const auto [power, logs, origin] = term.factors[step % names.size()];
    if (power > 0) above += ' ' + power_text(name, power);
    if (power < 0) below += " / " + power_text(name, -power);
    if (logs == 0) continue;
    above += ' ' + power_text(
                       origin == 1 ? fmt::format("log2({})", name) : fmt::format("log2({}/{})", name, origin),
                       logs);
  }
  return above + below;
}

}  // namespace

double Factor::at(double x) const {
  return std::pow(x, power) * (logs == 0 ? 1 : std::pow(std::max(0.0, std::log2(x / origin)), logs));
}

double Term::at(const Point& point) const {
  double product = coefficient;
  for (std::size_t i = 0; i < factors.size(); ++i) product *= factors[i].at(point[i]);
  return product;
}

double Law::at(const Point& point) const {
  double sum = 0;
  for (const Term& term : terms) sum += term.at(point);
  return sum;
}

Law& Law::operator+=(const Law& other) {
  for (const Term& term : other.terms) {
    const auto like = std::ranges::find(terms, term.factors, &Term::factors);
    if (like == terms.end()) {
      terms.push_back(term);
    } else {
      like->coefficient += term.coefficient;
    }
  }
  return *this;
}

std::string to_string(const Law& law, std::span<const std::string> names) {
  std::vector<Term> terms = law.terms;
  const auto order = [](const Term& term) {
    const bool varies = std::ranges::any_of(
        term.factors, [](const Factor& each) { return each.power != 0 || each.logs > 0; });
    return std::tuple(varies, term.factors[0].power, term.factors[0].logs);
  };
  std::ranges::stable_sort(terms, {}, order);
  std::vector<std::string> texts;
  texts.reserve(terms.size());
  for (const Term& term : terms) texts.push_back(term_text(term, names));
  return fmt::to_string(fmt::join(texts, " + "));
}

}  // namespace catune::tuner::laws
