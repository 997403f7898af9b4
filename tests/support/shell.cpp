#include "support/shell.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>

namespace catune::test {

nlohmann::json parse_json(const std::string& text) { return nlohmann::json::parse(text); }

Reply Shell::catune(const std::string& arguments, const std::string& variables) const {
  const std::string line = fmt::format("cd '{}' && {} '{}/bin/catune' {} >out 2>err", path().string(),
                                       variables, CATUNE_BINARY_DIR, arguments);
  const int status = std::system(line.c_str());
  return {WEXITSTATUS(status), read_file(*this / "out"), read_file(*this / "err")};
}

std::string Shell::output(const std::string& arguments) const {
  const Reply reply = catune(arguments);
  INFO(arguments << "\n" << reply.err);
  REQUIRE(reply.status == 0);
  return reply.out;
}

nlohmann::json Shell::answer(const std::string& arguments) const {
  return parse_json(output(arguments + " --json"));
}

void check_refusal(const Reply& reply, const std::string& cause, int status) {
  CHECK(reply.status == status);
  CHECK(reply.out.empty());
  CHECK_THAT(reply.err, says(cause));
  CHECK(std::count(reply.err.begin(), reply.err.end(), '\n') == 1);
}

}  // namespace catune::test
