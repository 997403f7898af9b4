// What scaling has found, as text and as JSON.
#pragma once

#include <string>

#include <catune/results/scalability.hpp>

namespace catune::cli {

/// `listed` says that the best counts are the best of those that the user gave.
std::string scaling_text(const results::Scalability& study, std::string_view model_label, bool listed);
std::string scaling_json(const results::Scalability& study, bool listed);

}  // namespace catune::cli
