// What the YAML file of a program or an algorithm says. See docs/reference/program-files.md and
// plan-files.md.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <catune/model/pricing/cost.hpp>
#include <catune/model/program/formula.hpp>
#include <catune/model/program/pattern.hpp>
#include <catune/model/recording/calls.hpp>

namespace catune::model::program {

struct WrittenPlan;

struct Parameter {
  enum class Kind {
    listed,
    range,          ///< the formulas are its ends and its step
    powers_of_two,  ///< between two formulas
    divisors,       ///< of one formula
    derived,        ///< the value of one formula
  };

  Key key;
  Kind kind = Kind::listed;
  std::vector<Value> values;  ///< if they are listed
  std::vector<Formula> formulas;
  std::optional<Formula> default_number;
  std::string default_choice;
  /// What the command gets for a value, if not the value itself.
  std::map<std::string, std::vector<std::string>> words;

  bool has_default() const { return default_number || !default_choice.empty(); }
};

/// A number in the program's output.
struct Reading {
  enum class Take { last, first, sum, max };

  Pattern pattern;
  double unit = 1;  ///< in seconds
  Take take = Take::last;
};

/// Something that the program computed, such as an energy.
struct ResultReading {
  std::string name;
  Reading reading;
  std::optional<double> tolerance;  ///< by which configurations may differ, relative to the value
};

struct Phase {
  std::string_view name;
  double Seconds::*seconds;
};
inline constexpr std::array<Phase, 5> phases{{{"total", &Seconds::total},
                                              {"compute", &Seconds::compute},
                                              {"shift", &Seconds::shift},
                                              {"collective", &Seconds::collective},
                                              {"idle", &Seconds::idle}}};

/// A part of S, W or F, which gets a coefficient of its own.
struct Term {
  std::string name;  ///< "words", or "words 2" for the second of several
  double Counts::*count;
  Formula formula;
};

/// Formulas see the ranks, then the problem's keys, then the parameters.
struct Definition {
  std::string name;
  std::string summary;
  std::vector<Key> problem;
  std::vector<std::string> file_keys;  ///< those of the problem's texts that name files
  std::vector<Parameter> parameters;
  std::vector<Formula> constraints;

  std::vector<std::string> command;  ///< with {placeholders}, like the values of the next two
  std::map<std::string, std::string> environment;
  std::map<std::string, std::string> files;  ///< to write before each run
  std::string folder;                        ///< to run in; empty for a new one each time
  std::vector<std::string> depends_on;       ///< files whose contents belong to the program
  bool starts_ranks = false;
  std::string runs_on;  ///< the machine of its ranks, if that is not where the command runs
  Index repetitions = 1;
  bool uses_recorder = true;
  std::optional<recording::MpiCall> after;  ///< the recorder leaves out all up to its last call

  std::vector<std::string> output_files;                  ///< that are read after what it prints
  std::array<std::vector<Reading>, phases.size()> times;  ///< each phase is the sum of its readings
  std::vector<std::pair<std::string, Reading>> regions;
  std::vector<ResultReading> results;
  std::vector<Pattern> required;

  /// What each column of its imported timings holds, by heading.
  std::vector<std::pair<std::string, std::string>> columns;

  std::vector<Term> terms;
  std::optional<Formula> memory_bytes;
  std::shared_ptr<const WrittenPlan> plan;  ///< in place of the two above; may be null

  /// Those of the problem, and then the parameters.
  std::vector<Key> keys() const;
  bool replicates() const;
  /// If not, it is known only by imported timings, or is an algorithm.
  bool can_run() const { return !command.empty(); }
  /// It is only a plan, which catune's worker runs as a skeleton.
  bool is_algorithm() const { return plan && command.empty() && columns.empty(); }
  /// Whether it has formulas or a plan, so that it can be predicted before any run.
  bool has_costs() const { return plan || !terms.empty(); }
  /// Whether it has a pattern for the total. If not, the recorder gives that.
  bool prints_time() const { return !times[0].empty(); }
  /// Of all that decides what a run measures. Values, constraints, defaults and a program's costs do not.
  std::string digest() const;
  /// That of timings which were imported without a command.
  std::string digest_of_keys() const {
    return Definition{.problem = problem, .parameters = parameters}.digest();
  }
};

/// Throws a UsageError that names the file and the line.
Definition read_definition(const std::string& text, const std::string& file_name);

/// Replaces each {name}, once. {{ and }} stand for braces.
std::string filled(std::string_view text, const std::function<std::string(const std::string&)>& value_of);

}  // namespace catune::model::program
