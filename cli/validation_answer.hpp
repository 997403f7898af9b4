// What validate has found, as text and as JSON.
#pragma once

#include <string>
#include <vector>

#include <catune/results/validation.hpp>

namespace catune::cli {

struct ValidationAnswer {
  std::vector<results::ValidatedCase> cases;
  model::Index planned = 0;  ///< cases, with those of which nothing has run
  model::Index trials = 0;   ///< that a chooser could have
};

std::string validation_text(const ValidationAnswer& answer);
std::string validation_json(const ValidationAnswer& answer);

}  // namespace catune::cli
