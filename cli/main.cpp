// The command line's grammar.
#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include <catune/cli/commands.hpp>
#include <catune/model/error.hpp>
#include <catune/results/labels.hpp>

namespace catune::cli {
namespace {

using Command = void (*)(const Options&);

/// Adds the options that several commands share.
class Grammar {
 public:
  Grammar(CLI::App& app, const std::string& name, const std::string& help, Command command, Options& options)
      : app_(*app.add_subcommand(name, help)), options_(options) {
    app_.callback([command, &options] { command(options); });
  }

  Grammar& text(const std::string& name, std::string& value, const std::string& kind, const std::string& help,
                bool required = false) {
    app_.add_option(name, value, help)->type_name(kind)->required(required);
    return *this;
  }

  /// Each occurrence adds one value.
  Grammar& texts(const std::string& name, std::vector<std::string>& values, const std::string& kind,
                 const std::string& help) {
    app_.add_option(name, values, help)->type_name(kind)->allow_extra_args(!name.starts_with('-'));
    return *this;
  }

  Grammar& flag(const std::string& name, bool& value, const std::string& help) {
    app_.add_flag(name, value, help);
    return *this;
  }

  /// Values go through the grammar of keys, for its spellings and its messages.
  Grammar& keyed(const model::Key& key, const std::string& kind,
                 const std::function<void(const model::Value&)>& take) {
    app_.add_option_function<std::string>(
            key.name, [key, take](const std::string& text) { take(parse_value(key, text)); }, key.help)
        ->type_name(kind);
    return *this;
  }

  Grammar& count(const std::string& name, Index& value, double least, double most, const std::string& help) {
    return keyed({.name = name, .help = help, .least = least, .most = most}, "N",
                 [&value](const model::Value& given) { value = std::get<Index>(given); });
  }

  Grammar& choice(const std::string& name, std::string& value, const std::vector<std::string>& choices,
                  const std::string& help) {
    return keyed(model::choice_key(name, model::Role::problem, help, choices),
                 fmt::format("{}", fmt::join(choices, "|")),
                 [&value](const model::Value& given) { value = std::get<std::string>(given); });
  }

  Grammar& problem() {
    text("kernel", options_.kernel, "KERNEL", "see catune kernels", true);
    app_.add_option("keys", options_.words, "the problem, and any configuration keys that narrow the search")
        ->type_name("KEY=VALUE");
    return *this;
  }

  Grammar& imports() {
    app_.add_option("--import", options_.imports,
                    "probe nothing, and read the output of OSU or Intel MPI Benchmarks; after a file may "
                    "come link=within|between and ranks=N")
        ->type_name("FILE [KEY=VALUE]");
    return text("--machine", options_.machine, "FILE|PRESET",
                "with --import, the profile for what the files do not cover (default generic)");
  }

  Grammar& one_count() { return text("--ranks", options_.ranks, "P", "the number of ranks", true); }
  Grammar& counts() {
    text("--ranks", options_.ranks, "LIST", "such as 64, or 4,6,8, or 16:1024 (doubling), or 1..17");
    return text("--cores", options_.cores, "LIST",
                "in place of --ranks: try each split into ranks and threads");
  }
  Grammar& output(const std::string& help) { return text("-o,--output", options_.output, "FILE", help); }
  Grammar& json() { return flag("--json", options_.json, "print one JSON object and nothing else"); }
  Grammar& database() {
    return text("--db", options_.database, "FILE", "the database of trials (default catune.db)");
  }
  Grammar& machine() {
    return database().text("--machine", options_.machine, "FILE|PRESET",
                           "a profile, or generic, edison or lecture");
  }

  Grammar& place() {
    Options& options = options_;
    keyed({"--on", model::Role::problem, model::Type::dense_file,
           "local (the default), sim:NAME or sim:PLATFORM.xml"},
          "PLACE", [&options](const model::Value& given) {
            options.placement.on = std::get<std::string>(given);
            options.place_given = true;
          });
    keyed({.name = "--threads", .help = "of each rank (default 1)", .least = 1, .most = 1024}, "N",
          [&options](const model::Value& given) {
            options.placement.threads = std::get<Index>(given);
            options.threads_given = true;
          });
    return count("--ranks-per-node", options.placement.ranks_per_node, 1, model::most_ranks,
                 "by default, one for each core");
  }

  Grammar& launch() {
    tuner::Placement& placement = options_.placement;
    place().flag("--skeleton", placement.skeleton,
                 "simulate messages of true size with no data, and model the compute time");
    keyed({.name = "--timeout",
           .type = model::Type::real,
           .help = "for each trial (default 600)",
           .least = 1e-3},
          "SECONDS", [&options = options_](const model::Value& given) {
            options.placement.timeout_seconds = std::get<double>(given);
            options.timeout_given = true;
          });
    return count("--chunk-words", placement.chunk_words, 1, model::most_chunk_words,
                 "longer messages go in pieces (default 2^31 - 1)");
  }

  Grammar& trials() {
    flag("--verify", options_.trial.verify, "compare with a plain serial reference");
    return count("--repetitions", options_.trial.repetitions, 1, 1e6,
                 "of each trial; by default, until the noise is small");
  }

  Grammar& cost_model() {
    return choice("--model", options_.model, {"calibrated", "textbook"},
                  "price the plans, or the papers' closed forms");
  }

  Grammar& judge() {
    return cost_model().choice("--cost", options_.cost, {"time", "words", "messages"},
                               "what the winner has least of");
  }

 private:
  CLI::App& app_;
  Options& options_;
};

void add_commands(CLI::App& app, Options& o) {
  const auto add = [&](const std::string& name, Command command, const std::string& help) {
    return Grammar(app, name, help, command, o);
  };
  add("kernels", list_kernels, "List the kernels, their keys and defaults")
      .text("kernel", o.kernel, "KERNEL", "only this one")
      .json();
  add("calibrate", calibrate, "Probe a machine and write its profile")
      .output("default machine.yaml")
      .imports()
      .text("--ranks", o.ranks, "P", "to probe with; by default every core, or 256 simulated ones")
      .flag("--quick", o.quick, "fewer sizes, teams and repetitions")
      .launch()
      .database();
  add("predict", predict, "Rank every configuration, and run nothing")
      .problem()
      .counts()
      .judge()
      .machine()
      .place()
      .json()
      .count("--top", o.top, 0, 1e9, "configurations to show (default 10; 0 for all)");
  add("explain", explain, "Show the winner's plan and costs, why it wins, and why stored runs differ")
      .problem()
      .one_count()
      .machine()
      .place()
      .count("--rank", o.rank, 0, model::most_ranks, "whose plan to show (default 0)");
  add("scaling", scaling, "Predict speedup, efficiency and sizeup, and find the best rank count")
      .problem()
      .text("--ranks", o.ranks, "LIST", "the only counts to consider; by default, any")
      .cost_model()
      .machine()
      .place()
      .json()
      .text("--size", o.size_key, "KEY", "the problem key that grows; by default the kernel's own")
      .keyed({.name = "--efficiency",
              .type = model::Type::real,
              .help = "for isoefficiency to hold (default 0.5)",
              .most = 1},
             "SHARE", [&o](const model::Value& given) { o.efficiency = std::get<double>(given); })
      .output("draw the panels: .svg, .png, .pdf or .csv");
  add("run", run, "Run one configuration")
      .problem()
      .one_count()
      .trials()
      .launch()
      .machine()
      .json()
      .text("-o,--output", o.trial.output, "FILE", "write the result: .mtx, .npy or .csv")
      .text("--trace", o.placement.trace, "FILE", "have SimGrid write its own trace of the messages");
  add("tune", tune, "Search for the best configuration by a few runs, and store them")
      .problem()
      .counts()
      .trials()
      .launch()
      .machine()
      .json()
      .count("--trials", o.effort.trials, 1, 1e9, "the most configurations to run (default 5)")
      .keyed(
          {.name = "--budget", .type = model::Type::real, .help = "for each search's trials", .least = 1e-3},
          "SECONDS", [&o](const model::Value& given) { o.effort.seconds = std::get<double>(given); })
      .flag("--exhaustive", o.effort.exhaustive, "run them all");
  add("sweep", sweep, "Tune or predict many problems and draw their figures; what has run is not run again")
      .text("experiment", o.file, "EXPERIMENT.yaml", "see docs/sweeps.md", true)
      .text("-o,--output", o.output, "FOLDER", "for the figures (default: here)")
      .trials()
      .launch()
      .machine();
  add("validate", validate, "Run every configuration, and score the model's predictions and choices")
      .text("what", o.kernel, "KERNEL|GRID.yaml", "see docs/validation.md", true)
      .texts("more", o.words, "KEY=VALUE|GRID.yaml", "the kernel's keys, or more files")
      .text("--ranks", o.ranks, "LIST", "with a kernel")
      .launch()
      .machine()
      .json()
      .count("--calibrate-ranks", o.validation.calibrate_ranks, 1, model::most_ranks, "to probe with")
      .count("--repetitions", o.trial.repetitions, 1, 1e6, "of every run (default 3)")
      .count("--trials", o.validation.trials, 1, 1e9, "that a search may have (default 5)")
      .texts("--only", o.validation.only, "GROUP|PLACE", "a part of the grid; may be repeated")
      .text("--data", o.validation.data, "FOLDER", "of the grid's input files (default $CATUNE_TEST_DATA)")
      .flag("--stored", o.validation.stored, "score what the database has, and run nothing")
      .flag("--recalibrate", o.validation.recalibrate, "even if the database has a calibration")
      .output("draw errors and regrets: .svg, .png, .pdf or .csv");
  add("table", table, "Print or write the best configuration of each tuned case")
      .output(".yaml, .json, .csv or .md")
      .database()
      .json();
  add("best", best, "Look up a configuration in a table")
      .text("table", o.file, "TABLE", "a .yaml or .json file from catune table", true)
      .problem()
      .one_count()
      .machine()
      .place()
      .json()
      .choice("--format", o.format, {"text", "json", "env"}, "env is for job scripts");
  add("map", map, "Draw which algorithm and which c win where")
      .problem()
      .judge()
      .machine()
      .place()
      .text("--x", o.x, "KEY=LO:HI", "a problem key, or ranks", true)
      .text("--y", o.y, "KEY=LO:HI", "likewise", true)
      .text("--ranks", o.ranks, "P", "unless ranks is an axis")
      .count("--points", o.points, 2, 1024, "along each axis (default 64); ranks double instead")
      .output(".svg, .png, .pdf or .csv (default map.svg)");
  add("report", report, "Write one HTML page of tables, breakdowns, maps and profiles' fits")
      .output("default report.html")
      .machine();
}

/// CLI11 names neither the valid commands nor the valid options.
void refuse_unknown_names(CLI::App& app, const std::vector<std::string>& words) {
  if (words.empty() || words[0].starts_with('-')) return;
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  if (std::count(names.begin(), names.end(), words[0]) == 0)
    throw model::UsageError(model::unknown_name("command", words[0], names));
  names.clear();
  for (const CLI::Option* option : app.get_subcommand(words[0])->get_options()) {
    for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
  }
  for (const std::string& word : words) {
    const std::string name = word.substr(0, word.find('='));
    if (name.starts_with("--") && name != "--" && std::count(names.begin(), names.end(), name) == 0) {
      throw model::UsageError(model::unknown_name("option", name, names));
    }
  }
}

int fail(std::string_view cause, int status) {
  fmt::print(stderr, "catune: {}\n", results::one_line(cause));
  return status;
}

}  // namespace
}  // namespace catune::cli

int main(int argc, char** argv) {
  using namespace catune::cli;
  CLI::App app("Which algorithm, replication factor and layout should this problem use on this machine?",
               "catune");
  Options options;
  try {
    app.set_version_flag("--version", "catune " CATUNE_VERSION);
    app.require_subcommand(0, 1);
    add_commands(app, options);
    refuse_unknown_names(app, {argv + 1, argv + argc});
    app.parse(argc, argv);
    if (app.get_subcommands().empty()) {
      fmt::print(stderr, "{}", app.help());
      return 2;
    }
    return std::fflush(stdout) == 0 && std::ferror(stdout) == 0 ? 0
                                                                : fail("cannot write to standard output", 1);
  } catch (const catune::tuner::Interrupted& interrupted) {
    std::raise(interrupted.signal);
    return 1;
  } catch (const CLI::ParseError& error) {
    return error.get_exit_code() == 0 ? app.exit(error) : fail(error.what(), 2);
  } catch (const std::invalid_argument& error) {
    return fail(error.what(), 2);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", 1);
  } catch (const std::exception& error) {
    return fail(error.what(), 1);
  }
}
