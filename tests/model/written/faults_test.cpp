// What is said of a plan that is wrong.
#include <fmt/format.h>

#include "model/written/written.hpp"
#include "support/catch.hpp"

namespace catune::test {
namespace {

using model::Detail;

/// The steps begin on line 6.
Written with_steps(const std::string& steps, const std::string& grid = "{i: ranks}") {
  return {"name: faulty\nproblem: {n: 8}\nplan:\n  grid: " + grid + "\n  steps:\n" + steps, ""};
}

void check_fault(const std::string& steps, const std::string& cause, const std::string& grid = "{i: ranks}") {
  CAPTURE(steps);
  CHECK_THROWS_WITH(with_steps(steps, grid).schedule(4, Detail::blocks), says(cause));
}

TEST_CASE("a message that does not meet its like is named by line, ranks and round") {
  check_fault(
      "  - loop: {k: 3}\n    steps:\n    - {send: n, to: {i: 1}, if: i == 0}\n    - {receive: n, from: {i: "
      "0}, if: i == 1 && k < 2}\n",
      "plan.yaml:8: a send with no receive: rank 0 sends 8 words to rank 1 in round k=2, on 4 ranks");
  check_fault("  - {receive: 5, from: {i: 3}, if: i == 2}\n",
              "plan.yaml:6: a receive with no send: rank 2 expects 5 words from rank 3");
  check_fault(
      "  - loop: 9\n    steps:\n    - {shift: n, by: {j: 1}, if: j == 0}\n",
      "plan.yaml:8: a send with no receive: rank 0 (i=0 j=0) sends 8 words to rank 1 (i=0 j=1) in round 0",
      "{i: 2, j: 2}");
  check_fault("  - {shift: n + i, by: {i: 1}}\n",
              "plan.yaml:6: a mismatched size: rank 0 sends 8 words to rank 1, but that rank expects 9, on 4 "
              "ranks; a shift states");
  check_fault("  - {send: n, to: {i: 1}, if: i == 0}\n  - {receive: 2 * n, from: {i: 0}, if: i == 1}\n",
              "but that rank expects 16 on line 7");
  // The two shifts are different steps, though their messages would match.
  check_fault("  - {shift: n, by: {i: 2}, if: i < 2}\n  - {shift: n, by: {i: 2}, if: i >= 2}\n",
              "plan.yaml:6: a send with no receive");
}

TEST_CASE("the members of a collective must agree") {
  check_fault("  - {allreduce: n, if: i > 0}\n",
              "the members of this allreduce disagree: rank 0 stays out, and rank 1 has 8 words");
  check_fault("  - {broadcast: n + (i == 3)}\n", "rank 0 has 8 words, and rank 3 has 9 words");
  check_fault("  - {reduce: n, root: i}\n", "rank 0 has root 0, and rank 1 has root 1");
}

TEST_CASE("a deadlock is named by its cycle") {
  check_fault(
      "  - loop: {k: 2}\n    steps:\n    - {send: n, to: {i: i + 1}, if: k == 1}\n    - {receive: n, from: "
      "{i: i - 1}, if: k == 1}\n",
      "plan.yaml:8: a deadlock: rank 0 waits in the send on line 8 in round k=1 for rank 1, which waits in "
      "the send");
  check_fault(
      "  - {send: n, to: {i: 1}, if: i == 0}\n  - allreduce: 1\n  - {receive: n, from: {i: 0}, if: i == 1}\n",
      "rank 0 waits in the send on line 6 for rank 1, which waits in the allreduce on line 7 for rank 0");
  CHECK_NOTHROW(
      with_steps("  - {send: n, to: {i: i + 1}, wrap: off}\n  - {receive: n, from: {i: i - 1}, wrap: off}\n")
          .schedule(4, Detail::blocks));
}

TEST_CASE("on a million ranks a sample of them is checked") {
  CHECK_THROWS_WITH(with_steps("  - {shift: n + i, by: {i: 1}}\n").workload->check_plans(1 << 20, {}),
                    says("a mismatched size"));
  CHECK_NOTHROW(with_steps("  - {shift: n, by: {i: 1}}\n").workload->check_plans(1 << 20, {}));
}

TEST_CASE("a value of the wrong kind is named with its formula") {
  check_fault("  - work: 2 - i\n", "plan.yaml:6: '2 - i' is -1 on rank 3, on 4 ranks; flops must be from 0");
  check_fault("  - loop: {k: 2}\n    steps:\n    - {shift: n / (1 - k), by: {i: 1}}\n",
              "'n / (1 - k)' is inf in round k=1");
  check_fault("  - {shift: n, by: {i: 0.5}}\n", "an offset must be a whole number");
  check_fault("  - {loop: n / 3, steps: [work: 1]}\n", "the rounds of a loop must be a whole number");
  check_fault("  - work: 1\n", "plan.yaml:4: a grid of 2 x 3 needs 6 ranks", "{i: 2, j: 3}");
  check_fault("  - work: 1\n", "the side i of the grid is 1.33333", "{i: ranks / 3}");
}

TEST_CASE("a step that cannot be read is refused with its line and the choices") {
  check_fault("  - brodcast: n\n", "plan.yaml:6: unknown step 'brodcast' (did you mean 'broadcast'?)");
  check_fault("  - {work: 1, shift: 2}\n", "work and shift are two steps");
  check_fault("  - shift: n\n", "a shift has either by");
  check_fault("  - {shift: n, by: {j: 1}}\n", "unknown axis 'j'");
  check_fault("  - {allreduce: n, root: 1}\n", "unknown key 'root'");
  check_fault("  - work: k\n", "unknown name 'k'");
  check_fault("  - {loop: {n: 2}, steps: [work: 1]}\n", "the name n is taken");
  check_fault("  - {loop: i, steps: [work: 1]}\n", "the rounds of a loop must be the same on all ranks");
  check_fault("  - {shift: n, by: {i: 1}, overlap: on}\n", "overlap needs work as the step before");
  check_fault("  - {work: 1, kernel: dense_product}\n",
              "dense_product needs a shape with: rows, inner, cols");
  check_fault("  - {work: 1, kernel: dgemm}\n", "unknown local kernel 'dgemm'");
  check_fault("  - work: 1\noutput: {total: x}\n", "plan.yaml:7: output goes with a command");
  check_fault("  - work: 1\ncosts: {flops: 1}\n", "a plan takes the place of costs");
}

TEST_CASE("the limits of a plan are kept") {
  std::string nested = "work: 1";
  std::string many;
  for (int depth = 0; depth < 7; ++depth) nested = fmt::format("{{loop: 2, steps: [{}]}}", nested);
  for (int step = 0; step < 1000; ++step) many += "  - work: 1\n";
  check_fault("  - " + nested + '\n', "nest at most 6 deep");
  check_fault(many, "at most 1000 formulas");
  check_fault("  - work: " + std::string(1001, '1') + '\n', "at most 1000 characters");
  check_fault("  - {loop: 2^41, steps: [work: 1]}\n", "the rounds of a loop must be from 0");
  check_fault("  - {loop: 2^21, steps: [{loop: 2^21, steps: [work: 1]}]}\n", "nested loops have at most");
  check_fault("  - {loop: {k: 1e7}, steps: [work: k]}\n", "at most 10000000 can be run");
  check_fault("  - work: 1\n", "at most 6 axes", "{a: 1, b: 1, c: 1, d: 1, e: 1, f: 1, g: 1}");
}

}  // namespace
}  // namespace catune::test
