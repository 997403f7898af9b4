// The man page, and what a shell is offered.
#include "support/shell.hpp"

using namespace catune::test;

TEST_CASE("commands, kernels, keys, options and their choices are completed") {
  const auto [line, words] = GENERATE(table<std::string, std::string>({
      {"catune t", "tune\ntable\n"},
      {"catune m", "merge\nmap\n"},
      {"catune man", ""},
      {"catune tune k", "kbody\n"},
      {"catune tune --ranks 4 nbody cut", "cutoff=\n"},
      {"catune tune nbody n=8 potential=y", "potential=yukawa\n"},
      {"catune tune nbody --exh", "--exhaustive\n"},
      {"catune tune nbody --exhaustive --on sim:t", "sim:torus\n"},
      {"catune predict nbody --machine l", "lecture\n"},
      {"catune best best.yaml --format ", "text\njson\nenv\n"},
      {"catune best best.yaml sp", "spmm\n"},
      {"catune best ", ""},
      {"catune tune nbody --db ", ""},
      {"catune tune other.yaml ", ""},
      {"", ""},
  }));
  CHECK(Shell().output(fmt::format("complete --line '{}'", line)) == words);
}

TEST_CASE("the man page has each command with its options, and each kernel with its keys") {
  const std::string page = Shell().output("manual");
  CHECK_THAT(page, says(R"(.SS catune best\& TABLE KERNEL [KEY=VALUE] \-\-ranks P)"));
  CHECK_THAT(page, says(R"(\fB\&\-\-exhaustive\fI\&\fR)"));
  CHECK_THAT(page, says(R"(\fB\&cutoff=)"));
  CHECK_THAT(page, !says("catune complete"));
}
