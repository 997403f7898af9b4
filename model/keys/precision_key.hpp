// The key with which a kernel stores, sends and multiplies its operands as floats.
#pragma once

#include <catune/model/keys/keys.hpp>

namespace catune::model {

/// Only `single` is stored with a problem.
inline Key precision_key(std::string help) {
  return {.name = "precision",
          .type = Type::choice,
          .help = std::move(help),
          .fallback = "double",
          .choices = {"double", "single"},
          .implied = true};
}

inline bool is_single(const Settings& problem) { return problem.is("precision", "single"); }

}  // namespace catune::model
