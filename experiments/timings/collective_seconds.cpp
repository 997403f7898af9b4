// Prints what a profile predicts for a collective among all ranks, for each length of buffer.
#include <fmt/format.h>

#include <algorithm>

#include <catune/formats/text/text.hpp>
#include <catune/model/machine/machine_file.hpp>

int main(int count, char** words) try {
  using namespace catune::model;
  const std::vector<std::string> given(words + 1, words + count);
  const auto* const name = given.size() < 4 ? op_names.end() : std::ranges::find(op_names, given[1]);
  if (name == op_names.end())
    throw std::invalid_argument("usage: collective_seconds PROFILE OPERATION RANKS BYTES...");
  const Machine machine = read_machine(catune::formats::read_text(given[0]), given[0]);
  const Index ranks = std::stol(given[2]);
  for (const std::string& bytes : std::span(given).subspan(3)) {
    const auto op = static_cast<Op>(name - op_names.begin());
    fmt::print("{}\n", collective_time(machine, ranks, op, {.size = ranks}, std::stod(bytes)).seconds);
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
