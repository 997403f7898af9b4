// Running the program as a user would.
#pragma once

#include <fmt/format.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>
#include <nlohmann/json.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace catune::test {

struct Reply {
  int status;
  std::string out;
  std::string err;
};

/// Runs catune in a folder of its own.
struct Shell : Scratch {
  Reply catune(const std::string& arguments, const std::string& variables = "") const {
    const std::string line = fmt::format("cd '{}' && {} '{}/bin/catune' {} >out 2>err", path().string(),
                                         variables, CATUNE_BINARY_DIR, arguments);
    const int status = std::system(line.c_str());
    return {WEXITSTATUS(status), read_file(*this / "out"), read_file(*this / "err")};
  }

  std::string output(const std::string& arguments) const {
    const Reply reply = catune(arguments);
    INFO(arguments << "\n" << reply.err);
    REQUIRE(reply.status == 0);
    return reply.out;
  }

  nlohmann::json answer(const std::string& arguments) const {
    return nlohmann::json::parse(output(arguments + " --json"));
  }
};

inline const bool has_simulator =
    std::filesystem::exists(CATUNE_BINARY_DIR "/libexec/catune/catune-simulator");

inline void check_refusal(const Reply& reply, const std::string& cause, int status = 2) {
  CHECK(reply.status == status);
  CHECK(reply.out.empty());
  CHECK_THAT(reply.err, says(cause));
  CHECK(std::count(reply.err.begin(), reply.err.end(), '\n') == 1);
}

}  // namespace catune::test
