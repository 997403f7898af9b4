// catune import, with no program file.
#include <algorithm>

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

TEST_CASE_METHOD(Proposing, "tables as people keep them get the roles that they mean") {
  const auto [text, expected] = GENERATE(table<std::string, std::string>(
      {{"ranks,compute_time,comm_time\n2,60,1.5\n", " on 2 [] 61.5 x1 1.5 comm_time:1.5 compute_time:60\n"},
       {"ranks,cpu_time,wall_time\n2,20,11\n", " on 2 [] 11 x1 0\n"},
       {"ranks,run1,run2,run3\n2,100,101,\n", " on 2 [] 100.5 x2 0\n"},
       {"ranks,comm,io,total\n2,4,1,50\n4,6,2,30\n",
        " on 2 [] 50 x1 4 comm:4 io:1\n on 4 [] 30 x1 6 comm:6 io:2\n"},
       {"ranks,tile,time,returncode\n4,16,10.5,0\n4,32,0.1,139\n",
        " on 4 [tile=16] 10.5 x1 0\n on 4 [tile=32] 0 x0 0\n"},
       {"ranks,tile,time,success\n4,16,10.5,true\n4,32,0.1,false\n",
        " on 4 [tile=16] 10.5 x1 0\n on 4 [tile=32] 0 x0 0\n"},
       {"ranks,time\n2,10.5\n4,n/a\n", " on 2 [] 10.5 x1 0\n"},
       {"JobID|NNodes|NCPUS|Elapsed|State|ExitCode\n101|1|32|00:10:00|COMPLETED|0:0\n103|2|64|00:00:03|"
        "FAILED|1:0\n",
        " on 32 [] 600 x1 0\n on 64 [] 0 x0 0\n"}}));
  INFO(text << import(text).err);
  CHECK(stored() == expected);
}

TEST_CASE_METHOD(Proposing, "a table of nodes alone is charged for each") {
  import("nodes,time\n1,100\n2,55\n4,30\n", "--ranks-per-node 128");
  const auto last = answer("scaling app")["cases"][2];
  CHECK(last["ranks"] == 512);
  CHECK(last["node_hours"] == Approx(4 * 30.0 / 3600));
}

TEST_CASE_METHOD(Proposing, "later tables, other machines and merges add to what is stored") {
  const std::string first = "ranks,px,py,tile,time\n4,2,2,8,10\n4,1,4,8,12\n8,4,2,16,7\n";
  import(first, "--from a");
  import(first, "--from b");
  import("ranks,px,py,time\n16,4,4,3\n", "tile=32 --from a");
  write("far.csv", "ranks,px,py,tile,time\n32,4,8,64,2\n");
  output("import far.csv app --from a --db far.db");
  output("merge far.db");
  CHECK(std::ranges::count(stored(), '\n') == 8);
  CHECK(answer("predict app --ranks 2")["cases"][0]["candidates"].size() == 2 * 4);
}

TEST_CASE_METHOD(Proposing, "imported trials count for the proposed file once it has a command") {
  import("ranks,tile,time\n4,8,10\n4,16,7\n", "--definition app.yaml");
  write("app.yaml", read_file(*this / "app.yaml") + "command: [app, '{tile}']\noutput: {total: (.+)}\n");
  CHECK(answer("predict app.yaml --ranks 4")["cases"][0]["best"]["config"]["tile"] == 16);
}

TEST_CASE_METHOD(Proposing, "a point at which Extra-P lacks a large region is left out") {
  const std::string text = R"({"params": {"p": 2}, "callpath": "a", "value": 1}
{"params": {"p": 2}, "callpath": "b", "value": 9}
{"params": {"p": 4}, "callpath": "a", "value": 1})";
  CHECK_THAT(import(text).err, says("leaving out the point (4)"));
  CHECK(stored() == " on 2 [] 10 x1 0 a:1 b:9\n");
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
