// Programs whose runs of one configuration differ.
#include "support/shell.hpp"

namespace catune::test {
namespace {

using nlohmann::json;

/// Each configuration's runs take its own time, multiplied by the factors in turn.
struct Noisy : Shell {
  void define(const std::string& factors, const std::string& times) const {
    write("noisy.sh", fmt::format(R"sh(runs="$(dirname "$0")/runs-$1"; echo >> "$runs"
awk -v a="$1" -v run="$(wc -l < "$runs")" 'BEGIN {{
  n = split("{}", factors); split("{}", times); print "time", times[a] * factors[(run - 1) % n + 1] }}'
)sh",
                                  factors, times));
    write("noisy.yaml", R"(name: noisy
parameters: {a: {values: [1, 2], default: 1}}
command: [sh, '{here}/noisy.sh', '{a}']
runs_on: big
output: {total: 'time (\S+)'}
)");
  }
};

TEST_CASE_METHOD(Noisy, "runs that differ threefold decide nothing, and widen the intervals") {
  define("1 3 2", "1 1.1");
  CHECK_THAT(output("tune noisy.yaml --ranks 1"),
             says("too noisy to decide: runs of one configuration differ by up to 3.00x") &&
                 says("--repetitions 27") && !says("Nothing that ran beats") && !says("gain over"));
  const json tuned = answer("tune noisy.yaml --ranks 1")["cases"][0];
  CHECK(tuned["too_noisy_to_decide"].size() == 1);
  CHECK(tuned["run_noise"]["spread"] == Approx(3));
  const json interval = answer("predict noisy.yaml --ranks 1")["cases"][0]["best"]["predicted"]["interval"];
  CHECK(interval[1].get<double>() / interval[0].get<double>() > 3);
}

TEST_CASE_METHOD(Noisy, "more repetitions then decide, and noise cuts none of them off") {
  define("3 1 2 2 2", "1 0.5");
  CHECK_THAT(output("tune noisy.yaml --ranks 1 --repetitions 1"), says("too noisy to decide"));
  const json tuned = answer("tune noisy.yaml --ranks 1 --repetitions 10")["cases"][0];
  CHECK_FALSE(tuned.contains("too_noisy_to_decide"));
  CHECK(tuned["best"]["config"] == json{{"a", 2}});
  CHECK(tuned["gain_over_default"]["factor"] == 2);
  for (const json& each : tuned["candidates"]) CHECK(each["measured"]["repetitions"] == 10);
}

TEST_CASE_METHOD(Noisy, "where noise hides the order, the leaders run again by themselves") {
  // The slower one has a lucky first run.
  define("1 1.12 1.1 1.08 1.1 1.12 1.08 1.1", "1 0.95");
  write("runs-2", "\n");
  const json tuned = answer("tune noisy.yaml --ranks 1")["cases"][0];
  CHECK(tuned["best"]["config"] == json{{"a", 2}});
  CHECK(tuned["best"]["measured"]["repetitions"] >= 3);
  CHECK(answer("table")["entries"][0]["config"] == json{{"a", 2}});
  const std::string runs = read_file(*this / "runs-1");
  output("tune noisy.yaml --ranks 1 --resume");
  CHECK(read_file(*this / "runs-1") == runs);
}

TEST_CASE_METHOD(Noisy, "where the default wins, its rival gets the second fresh run") {
  define("1", "1 1.2");
  CHECK_THAT(output("tune noisy.yaml --ranks 1"),
             says("Nothing that ran beats the default") && !says("noisy to"));
  CHECK(read_file(*this / "runs-2") == "\n\n");
}

TEST_CASE_METHOD(Noisy, "an interval that rests on single runs says so") {
  define("1", "1 2");
  output("tune noisy.yaml a=1 --ranks 1");
  CHECK_THAT(output("predict noisy.yaml --ranks 1"), says("No configuration has run twice"));
}

}  // namespace
}  // namespace catune::test
