// Scaling laws of made-up programs, by themselves and through scaling, map, validate and predict.
#include <algorithm>
#include <cmath>

#include <catune/model/random.hpp>
#include <catune/tuner/laws/ensemble.hpp>

#include "support/shell.hpp"

namespace catune::test {
namespace {

using nlohmann::json;
using tuner::laws::Ensemble;
using tuner::laws::Observation;
using TrueLaw = double (*)(double p, double n);

/// On 4 to 256 ranks and five sizes, each off by up to `noise`.
std::vector<Observation> observed(TrueLaw law, double noise = 0, std::uint64_t seed = 0) {
  std::vector<Observation> all;
  for (int i = 0; i < 35; ++i) {
    const double p = 4 << (i / 5);
    const double n = 1e6 * (1 << (i % 5));
    all.push_back({{p, n}, law(p, n) * (1 + noise * model::random_entry(seed, i, 0))});
  }
  return all;
}

TEST_CASE("exact runs give back their law, in words") {
  const auto [law, text] = GENERATE(table<TrueLaw, std::string>(
      {{[](double p, double n) { return 0.8 + 3.1e-6 * n * std::log2(n) / p + 2e-2 * std::sqrt(p); },
        "0.8 + 3.1e-06 n log2(n) / p + 0.02 p^0.5"},
       {[](double p, double n) { return 1e-17 * n * n * n / p + 1e-12 * n * n / std::sqrt(p); },
        "1e-17 n^3 / p + 1e-12 n^2 / p^0.5"},
       {[](double p, double n) { return 1e-6 * n + 0.3 * std::log2(p); }, "1e-06 n + 0.3 log2(p)"},
       {[](double p, double /*n*/) { return 100 / p + 0.01 * p; }, "100 / p + 0.01 p"}}));
  const Ensemble found(observed(law));
  CHECK(to_string(found.law(), std::vector<std::string>{"p", "n"}) == text);
  CHECK(found.at({2048, 64e6}).value == Approx(law(2048, 64e6)).epsilon(0.02));
  CHECK(found.held_out_error().value_or(1) < 0.05);
}

TEST_CASE("noisy runs are extrapolated within their intervals, which widen with the noise and the distance") {
  const TrueLaw law = [](double p, double n) { return 1e-5 * n / p + 1e-7 * n / std::sqrt(p) + 0.05; };
  const auto seed = static_cast<std::uint64_t>(GENERATE(range(0, 5)));
  const Ensemble quiet(observed(law, 0.03, seed));
  const Ensemble noisy(observed(law, 0.5, seed));
  const auto span = [](const Ensemble& found, double p) {
    return found.at({p, 16e6}).interval.high / found.at({p, 16e6}).interval.low;
  };
  const auto [value, interval] = quiet.at({1024, 16e6});
  CHECK(value == Approx(law(1024, 16e6)).epsilon(0.25));
  CHECK((interval.low < law(1024, 16e6) && law(1024, 16e6) < interval.high));
  CHECK(span(quiet, 200) < span(quiet, 512));
  CHECK(span(quiet, 512) < span(quiet, 4096));
  CHECK(span(quiet, 512) < span(noisy, 512));
}

TEST_CASE("laws say nothing of a size that never varied, and two runs are enough for one") {
  const Ensemble found({{{1, 10}, 8}, {{2, 10}, 4.5}});
  CHECK(found.reaches({64, 10}));
  CHECK_FALSE(found.reaches({2, 20}));
  CHECK_FALSE(found.held_out_error());
  CHECK(found.at({4, 10}).value == Approx(7.0 / 4 + 1).epsilon(0.05));
}

/// Its solve scales perfectly, and its halo does not scale at all.
struct Solver : Shell {
  Solver() {
    std::string rows = "ranks,nodes,n,seconds,solve,halo\n";
    for (const int n : {1000, 2000, 4000}) {
      for (int p = 4; p <= 64; p *= 2)
        rows += fmt::format("{},{},{},{},{},{}\n", p, p / 4, n, 0.1003 * n / p + 1.0007e-3 * n,
                            0.1003 * n / p, 1.0007e-3 * n);
    }
    write("times.csv", rows);
    output("import times.csv solver");
  }
};

TEST_CASE_METHOD(Solver,
                 "scaling gives a program's laws, where it stops, what stops it and what to run next") {
  const json study = answer("scaling solver n=4000");
  CHECK(study["laws"][0]["law"] == "0.1 n / p + 0.001 n");
  CHECK(study["stops_after"] == 64);
  CHECK(study["limited_by"] == "halo");
  const json& beyond = study["cases"][5];
  CHECK(beyond["source"] == "predicted");
  CHECK(beyond["seconds"] == Approx(401.2 / 128 + 4.003).epsilon(0.01));
  CHECK(beyond["parts"]["halo"] == Approx(4.003).epsilon(0.01));
  CHECK(beyond["node_hours"] == Approx(beyond["seconds"].get<double>() * 32 / 3600));
  CHECK(study["next_runs"][0]["ranks"] > 64);
  CHECK_THAT(output("scaling solver n=4000 -o s.png"),
             says("stopped by halo") && says("run next: solver n="));
  CHECK(answer("scaling solver n=4000 --efficiency 0.8")["stops_after"] == 16);
  CHECK(answer("scaling solver n=4000 --weak")["stops_after"].is_null());
  check_refusal(catune("scaling solver n=4000 --threads 2"), "runs on two numbers of ranks");
}

TEST_CASE_METHOD(Solver, "predict and map follow the laws to other sizes and ranks") {
  const json best = answer("predict solver n=16000 --ranks 1024")["cases"][0]["best"]["predicted"];
  CHECK(best["seconds"]["total"] == Approx(1604.8 / 1024 + 16.01).epsilon(0.02));
  CHECK(best["seconds"]["shift"] == Approx(16.01).epsilon(0.02));
  output("map solver --x n=1000:8000 --y ranks=4:256 --points 2 -o m.csv");
  CHECK_THAT(read_file(*this / "m.csv"), says("8000,64,scales,") && says("8000,128,stopped by halo,"));
  check_refusal(catune("map nbody --x n=64:128 --y ranks=2:4 --regions limit"), "needs a program");
}

TEST_CASE_METHOD(Shell, "a region that grows unseen in the total decides the prediction") {
  write("times.csv",
        "ranks,seconds,work,talk\n2,80.501,80.001,0.5001\n4,41.001,40.001,1.0001\n"
        "8,22.001,20.001,2.0001\n16,14.001,10.001,4.0001\n");
  output("import times.csv app");
  const json far = answer("scaling app --ranks 2,128")["cases"][1];
  CHECK_THAT(output("scaling app"), says("160 / p + 0.25 p"));
  CHECK(far["seconds"] == Approx(1.25 + 32).epsilon(0.2));
  CHECK(far["parts"]["work"].get<double>() + far["parts"]["talk"].get<double>() ==
        Approx(far["seconds"].get<double>()));
}

TEST_CASE_METHOD(Solver, "validate scores a program on runs that the fit has not seen") {
  CHECK(answer("validate solver n=4000")["rank_counts"]["error_median"] < 0.01);
  // A collapse that nothing foretold must show as an error.
  write("more.csv", "ranks,nodes,n,seconds,solve,halo\n128,32,4000,71.4,3.1,68.3\n");
  output("import more.csv solver");
  const json scores = answer("validate solver n=4000 --ranks 128")["rank_counts"];
  CHECK(scores["error_median"] == Approx(0.9).epsilon(0.01));
  CHECK(scores["coverage"] == 0);
  CHECK(scores["held_out"][1]["fitted_up_to"] == 32);
  check_refusal(catune("validate solver n=4000 --ranks 7"), "no trial on 7 ranks");
}

TEST_CASE_METHOD(Solver, "a table takes predictions, marked as such, and never in place of a run") {
  output("table -o best.json");
  CHECK_THAT(catune("table solver n=4000 --ranks 64,128 -o best.json").err, says("1 predicted, 1 kept"));
  output("table nbody n=4096 --ranks 16,32 --machine edison -o best.json");
  output("table nbody n=4096 --ranks 32 --machine edison -o best.json");
  const json table = parse_json(read_file(*this / "best.json"));
  CHECK(table["entries"].size() == 18);
  CHECK(std::ranges::count_if(table["entries"],
                              [](const json& each) { return each["source"] == "predicted"; }) == 3);
  for (const std::string query : {"solver n=4000 --ranks 128", "nbody n=4096 --ranks 32 --machine edison"}) {
    const json best = answer("best best.json " + query);
    CHECK(best["match"] == "exact");
    CHECK(best["source"] == "predicted");
  }
  check_refusal(catune("table solver n=4000 --ranks 128 --machine edison"), "no recorded messages and words");
  check_refusal(catune("table --ranks 4"), "go with a problem");
}

}  // namespace
}  // namespace catune::test
