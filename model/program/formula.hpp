// Arithmetic and conditions that users write, evaluated by muParser.
#pragma once

#include <memory>
#include <span>
#include <string>

#include <catune/model/keys/keys.hpp>

namespace catune::model::program {

/// What % gives for a negative number.
enum class Remainder { signed_as_dividend, wrapped };

class Formula {
 public:
  /// It may use the names of `variables`, and their choices in quotes. Throws UsageError.
  Formula(std::string text, std::span<const Key> variables,
          Remainder remainder = Remainder::signed_as_dividend);

  const std::string& text() const { return text_; }
  /// How many of the variables, from the first on, it takes to evaluate it.
  std::size_t reach() const;
  /// The variables that it names, by number.
  std::vector<std::size_t> used() const;
  /// `values` are in the order of the variables. Several threads may call this.
  double operator()(std::span<const double> values) const;

 private:
  struct Compiled;

  std::string text_;
  std::shared_ptr<Compiled> compiled_;
};

}  // namespace catune::model::program
