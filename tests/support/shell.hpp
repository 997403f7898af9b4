// Running the program as a user would.
#pragma once

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace catune::test {

/// The parser takes seconds to compile, so tests share this one.
nlohmann::json parse_json(const std::string& text);

struct Reply {
  int status;
  std::string out;
  std::string err;
};

/// Runs catune in a folder of its own.
struct Shell : Scratch {
  Reply catune(const std::string& arguments, const std::string& variables = "") const;
  std::string output(const std::string& arguments) const;
  nlohmann::json answer(const std::string& arguments) const;
};

void check_refusal(const Reply& reply, const std::string& cause, int status = 2);

}  // namespace catune::test
