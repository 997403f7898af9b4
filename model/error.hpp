// Errors in usage or input.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace catune::model {

/// Bad usage or input. Every std::invalid_argument ends the program with status 2.
class UsageError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// A fault in a plan that a user wrote, which is not to be taken for a configuration that does not suit.
struct PlanError : UsageError {
  using UsageError::UsageError;
};

/// "unknown key 'colz' (did you mean 'cols'?); choose from: rows, cols", where `what` is "key".
std::string unknown_name(std::string_view what, std::string_view name, const std::vector<std::string>& valid);

}  // namespace catune::model
