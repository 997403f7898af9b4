#include "support/shell.hpp"

namespace catune::test {
namespace {

TEST_CASE("bound prints the bounds of a loop nest, and refuses ranges that make no sense") {
  const Shell shell;
  const std::string product = "bound 'C[i,j] += A[i,k] * B[k,j]' i=1024 j=1024 ";
  CHECK_THAT(shell.output(product + "k=1024 --ranks 64"),
             says("(i j k / p)^(2/3)") && says("i=256 j=256 k=256") && says("largest useful c: 4\n"));

  const nlohmann::json answer = shell.answer(product + "k=2^10 --ranks 64 --memory-words 49152");
  CHECK(std::lround(answer["at_any_memory"]["words"].get<double>()) == 3 * 256 * 256 - 49152);
  CHECK(std::lround(answer["in_memory"]["tile"]["k"].get<double>()) == 128);
  CHECK(std::lround(answer["in_memory"]["messages"].get<double>()) == 3);

  check_refusal(shell.catune(product + "k=0 --ranks 64"), "k=0 is too small");
  check_refusal(shell.catune(product + "k=8 k=9 --ranks 64"), "the range of k is given twice");
  check_refusal(shell.catune(product + "k --ranks 64"), "such as i=4096");
  check_refusal(shell.catune(product + "k=8 --ranks 64 --share 0"), "too few");
}

}  // namespace
}  // namespace catune::test
