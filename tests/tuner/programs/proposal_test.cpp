// catune import, with no program file.
#include <catune/results/database/database.hpp>
#include <catune/results/named_regions.hpp>

#include "support/shell.hpp"

namespace catune::test {
namespace {

struct Proposing : Shell {
  Reply import(const std::string& text, const std::string& arguments = "") const {
    write("times", text);
    return catune("import times app " + arguments);
  }

  /// A line for each trial that counts: its case, configuration, total, shift and regions.
  std::string stored() const {
    std::string text;
    for (const results::Trial& trial :
         results::Database(*this / "catune.db", results::Database::Access::read).all_trials()) {
      const model::Measurement ran = trial.candidate.measured.value_or(model::Measurement{});
      text += fmt::format("{} on {} [{}] {:g} x{} {:g}", to_string(trial.where.problem), trial.where.ranks,
                          to_string(trial.candidate.config), ran.seconds.total, ran.repetitions,
                          ran.seconds.shift);
      for (const auto& [name, seconds] : results::regions_of(trial.candidate.result))
        text += fmt::format(" {}:{:g}", name, seconds);
      text += '\n';
    }
    return text;
  }
};

const std::string mixed_columns = R"(cores,load,px,py,mode,rep,wall (ms),pack,halo_x,halo_y,gflops
4,10,2,2,a b,1,1000.5,0.11,0.21,0.31,7.5
4,10,2,2,a b,2,1002.5,0.13,0.23,0.33,7.4
4,10,1,4,c,1,1500.5,0.14,0.24,0.34,5.1
4,20,1,4,c,1,3100.5,0.15,0.25,0.35,5.2
)";

TEST_CASE_METHOD(Proposing, "the roles of the columns are proposed, shown and used") {
  const Reply reply = import(mixed_columns);
  CHECK_THAT(reply.out,
             says("the time grows with it") && says("a side of the grid") && says("imported 3 trials"));
  CHECK_THAT(stored(),
             says("load=10 on 4 [mode=a_b px=2 py=2] 1.0015 x2 0.54 halo_x:0.22 halo_y:0.32 pack:0.12\n"));
  CHECK_THAT(import(mixed_columns).out, says("imported 0 trials"));
  CHECK(answer("predict app load=10 --ranks 12")["cases"][0]["candidates"].size() == 2 * 6);
  check_refusal(catune("tune app load=10 --ranks 4"), "no command to run");
}

TEST_CASE_METHOD(Proposing, "a correction replaces what was guessed, and holds for later tables") {
  import(mixed_columns);
  const std::string first = stored();
  import(mixed_columns, "--column mode=problem --column pack=shift");
  CHECK_THAT(stored(), says("load=20 mode=c on 4 [px=1 py=4] 3.1005 x1 0.75") && !says("[mode"));
  import("cores,load,px,py,mode,wall (ms),pack\n8,10,2,4,d,700,0.1\n8,10,4,2,d,800,0.1\n");
  CHECK_THAT(stored(), says("load=10 mode=d on 8 [px=2 py=4] 0.7 x1 0.1 pack:0.1") && says("mode=c"));
  import(mixed_columns, "--column mode=parameter --column pack=region");
  CHECK(stored() == first);
}

TEST_CASE_METHOD(Proposing, "corrected ranks leave no trial of the first guess") {
  CHECK_THAT(import("tile,seconds\n1,2.5\n").err, says("taking 1"));
  import("tile,seconds\n1,2.5\n", "--ranks 64");
  CHECK(stored() == " on 64 [tile=1] 2.5 x1 0\n");
}

TEST_CASE_METHOD(Proposing, "a dry run stores nothing, and the proposed file imports like any other") {
  CHECK_THAT(import(mixed_columns, "--dry-run --definition app.yaml").out, says("would import 3 trials"));
  CHECK_FALSE(std::filesystem::exists(*this / "catune.db"));
  write("app.yaml", read_file(*this / "app.yaml") + "command: [app, '{mode}', '{px}']\n");
  CHECK_THAT(output("import times app.yaml"), says("imported 3 trials"));
  check_refusal(import(mixed_columns, "--definition app.yaml --db other.db"), "differs from the proposal");
}

TEST_CASE_METHOD(Proposing, "odd headings and values stay what they are") {
  import("ranks,\"2nd: key #1\",code,version,seconds\n1,x'\"y,007,1.1,1.5\n1,{z},07,1.10,2.5\n");
  CHECK_THAT(stored(), says("x2nd_key_1=x'\"y code=007 version=1.1]") && says("={z} code=07 version=1.10]"));
}

TEST_CASE_METHOD(Proposing, "what cannot be proposed is refused with the way out") {
  check_refusal(import("ranks,foo\n1,2\n"), "give --column NAME=seconds");
  check_refusal(import(mixed_columns, "--column mode=paramter"), "did you mean 'parameter'");
  check_refusal(import(mixed_columns, "--column modus=problem"), "unknown column 'modus'");
  check_refusal(import(mixed_columns + "4,20,1,4,c,1,slow,0.1,0.2,0.3,5\n", "--column 'wall (ms)=seconds'"),
                "line 6");
  check_refusal(import(mixed_columns, "--metric time"), "is for Extra-P");
  CHECK_FALSE(std::filesystem::exists(*this / "catune.db"));
}

TEST_CASE_METHOD(Proposing, "Extra-P's four formats read alike") {
  const std::string text = GENERATE(
      as<std::string>{},
      "# a comment\nPARAMETER p\nPARAMETER n\nPOINTS (2 10) ((4) (10))\nMETRIC time\nREGION main\nDATA 4 "
      "6\nDATA 3\n"
      "REGION main->solve\nDATA 2\nDATA 1\nMETRIC visits\nDATA 9\nDATA 9\n",
      R"({"parameters": ["p", "n"], "measurements": {
            "main": {"time": [{"point": [2, 10], "values": [4, 6]}, {"point": [4, 10], "values": [3]}]},
            "main->solve": {"time": [{"point": [2, 10], "values": [2]}, {"point": [4, 10], "values": [1]}]}}})",
      R"({"params": {"p": 2, "n": 10}, "callpath": "main", "value": [4, 6]}
{"params": {"n": 10, "p": 4}, "callpath": "main", "value": 3}
{"params": {"p": 2, "n": 10}, "callpath": "main->solve", "value": 2}
{"params": {"p": 4, "n": 10}, "callpath": "main->solve", "value": 1})",
      R"({"callpaths": [{"id": 1, "name": "main"}, {"id": 2, "name": "main->solve"}], "metrics": [{"id": 1, "name": "time"}],
          "parameters": [{"id": 1, "name": "p"}, {"id": 2, "name": "n"}], "coordinates": [
          {"id": 1, "parameter_value_pairs": [{"parameter_id": 1, "parameter_value": 2}, {"parameter_id": 2, "parameter_value": 10}]},
          {"id": 2, "parameter_value_pairs": [{"parameter_id": 2, "parameter_value": 10}, {"parameter_id": 1, "parameter_value": 4}]}],
          "measurements": [{"callpath_id": 1, "coordinate_id": 1, "metric_id": 1, "value": 4},
          {"callpath_id": 1, "coordinate_id": 1, "metric_id": 1, "value": 6}, {"callpath_id": 1, "coordinate_id": 2, "metric_id": 1, "value": 3},
          {"callpath_id": 2, "coordinate_id": 1, "metric_id": 1, "value": 2}, {"callpath_id": 2, "coordinate_id": 2, "metric_id": 1, "value": 1}]})");
  CHECK_THAT(import(text).err, says("seem to include their callees'"));
  CHECK(stored() == "n=10 on 2 [] 5 x2 0 main->solve:2\nn=10 on 4 [] 3 x1 0 main->solve:1\n");
}

TEST_CASE_METHOD(Proposing, "Extra-P's exclusive times add up, and its faults are named") {
  const std::string start = "PARAMETER p\nPOINTS 2 4\nREGION main\n";
  check_refusal(import(start + "DATA 1\nREGION b\nDATA 1\nDATA 2\n"),
                "line 5: the region 'main' has 1 DATA lines for 2 points");
  check_refusal(import(start + "DATA 1\nDATA x\n"), "line 5: 'x' is not a number");
  check_refusal(import(start + "METRIC a\nDATA 1\nDATA 2\nMETRIC b\nDATA 1\nDATA 2\n"), "give --metric");
  check_refusal(import("{\"parameters\": [\"p\"],\n\"measurements\": [}"), "line 2: it is not valid JSON");
  check_refusal(import(R"({"parameters": ["p"]})"), "\"measurements\" is missing");
  import(start + "DATA 1\nDATA 1\nREGION main->solve\nDATA 8\nDATA 4\n");
  CHECK_THAT(stored(), says(" on 2 [] 9 x1 0 main:1 main->solve:8\n"));
}

}  // namespace
}  // namespace catune::test
