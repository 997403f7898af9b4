// How a command declares its arguments. Only command_line.cpp knows the parser, CLI11, which is slow to
// compile.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <variant>

#include <catune/cli/batch.hpp>

namespace catune::cli {

struct Argument {
  using Parse = std::function<void(const std::string&)>;

  std::string name;  ///< "-o,--output"; that of a positional argument has no dash
  std::string kind;  ///< such as FILE, or text|json; empty for a flag
  std::string help;
  std::variant<bool*, std::string*, std::vector<std::string>*, Parse> target;
  bool required = false;
  bool greedy = false;  ///< a list that takes all following words, and not one for each occurrence

  /// None for a positional argument.
  std::vector<std::string> option_names() const {
    return name.starts_with('-') ? tuner::split(name, ',') : std::vector<std::string>{};
  }
};

/// The parser, the help, the man page and the completions are all made from this. Arguments keep the order
/// in which they are added.
struct Command {
  std::string name;
  std::string summary;
  std::string example;  ///< what follows the name
  std::vector<Argument> arguments;
  std::function<void()> run;  ///< prints the answer, and throws if there is none
  bool launches = false;
  std::vector<std::string>* program = nullptr;  ///< gets the words after "--", as they are

  /// Returns the options that `function` will get, which live as long as the command.
  template <class Options>
  Options& define(std::string word, void (*function)(const Options&), std::string help, std::string sample) {
    const auto options = std::make_shared<Options>();
    *this = {std::move(word), std::move(help), std::move(sample), {}, [=] { function(*options); }};
    return *options;
  }

  Command& add(Argument argument) {
    arguments.push_back(std::move(argument));
    return *this;
  }
  Command& flag(const std::string& option, bool& value, const std::string& help) {
    return add({option, "", help, &value});
  }
  Command& text(const std::string& option, std::string& value, const std::string& kind,
                const std::string& help, bool required = false) {
    return add({option, kind, help, &value, required});
  }
  Command& texts(const std::string& option, std::vector<std::string>& values, const std::string& kind,
                 const std::string& help, bool required = false) {
    return add({option, kind, help, &values, required, !option.starts_with('-')});
  }

  /// The value is parsed as that of a key, for the same spellings and messages.
  template <class Value>
  Command& keyed(const model::Key& key, const std::string& kind, Value& value, bool* given = nullptr) {
    using Parsed = std::conditional_t<std::is_same_v<Value, std::optional<double>>, double, Value>;
    return add({key.name, kind, key.help, [key, &value, given](const std::string& word) {
                  value = std::get<Parsed>(parse_value(key, word));
                  if (given != nullptr) *given = true;
                }});
  }
  Command& count(const std::string& option, Index& value, double least, double most,
                 const std::string& help) {
    return keyed({.name = option, .help = help, .least = least, .most = most}, "N", value);
  }
  Command& real(const std::string& option, std::optional<double>& value, double most,
                const std::string& help) {
    return keyed({.name = option, .type = model::Type::real, .help = help, .most = most}, "X", value);
  }
  Command& seconds(const std::string& option, double& value, const std::string& help, bool* given = nullptr) {
    return keyed({.name = option, .type = model::Type::real, .help = help, .least = 1e-3}, "SECONDS", value,
                 given);
  }
  Command& choice(const std::string& option, std::string& value, const std::vector<std::string>& choices,
                  const std::string& help) {
    return keyed(model::choice_key(option, model::Role::problem, help, choices),
                 fmt::to_string(fmt::join(choices, "|")), value);
  }

  // Options that several commands have.

  Command& output(std::string& file, const std::string& help) {
    return text("-o,--output", file, "FILE", help);
  }
  Command& json(bool& value) { return flag("--json", value, "print one JSON object and nothing else"); }
  Command& heat_map(std::string& file) {
    return text("--heat-map", file, "FILE",
                "draw the time of each pair of factors: .svg, .png, .pdf or .csv");
  }

  Command& problem(ProblemOptions& options) {
    return text("kernel", options.kernel, "KERNEL", "see catune kernels; or PROGRAM.yaml, or a recording",
                true)
        .texts("keys", options.words, "KEY=VALUE",
               "the problem, and any configuration keys that narrow the search");
  }
  Command& one_count(ProblemOptions& options, bool required = true) {
    return text("--ranks", options.ranks, "P", "the number of ranks", required);
  }
  Command& counts(ProblemOptions& options) {
    return text("--ranks", options.ranks, "LIST", "such as 64, or 4,6,8, or 16:1024 (doubling), or 1..17")
        .text("--cores", options.cores, "LIST", "in place of --ranks: try each split into ranks and threads")
        .text("--nodes", options.nodes, "LIST", "likewise, and also with cores left idle")
        .count("--node-cores", options.node_cores, 1, 1 << 16, "for --nodes; by default those of the place")
        .choice("--objective", options.objective, {"time", "node-hours"}, "by which the counts are compared");
  }
  Command& memory(double& node_bytes) {
    return add({"--node-memory", "SIZE", "the most that the ranks of a node may take, such as 64GiB",
                [&node_bytes](const std::string& word) { node_bytes = parse_bytes(word); }});
  }

  Command& database(std::string& file, bool* given = nullptr) {
    return add({"--db", "FILE", "the database of trials (default catune.db)",
                [&file, given](const std::string& word) {
                  file = word;
                  if (given != nullptr) *given = true;
                }});
  }
  Command& machine(MachineOptions& options) {
    return database(options.database, &options.database_given)
        .text("--machine", options.machine, "FILE|PRESET", "a profile, or generic, edison or lecture");
  }

  Command& place(MachineOptions& options) {
    tuner::Placement& placement = options.placement;
    return keyed({"--on", model::Role::problem, model::Type::dense_file,
                  "local (the default), slurm, another launcher or its .yaml, sim:NAME or sim:PLATFORM.xml"},
                 "PLACE", placement.on, &options.place_given)
        .text("--partition", placement.batch.partition, "NAME", "or queue, of the batch system")
        .keyed({.name = "--threads", .help = "of each rank (default 1)", .least = 1, .most = 1024}, "N",
               placement.threads, &options.threads_given)
        .count("--ranks-per-node", placement.ranks_per_node, 1, model::most_ranks,
               "by default, one for each core");
  }
  Command& cost_model(MachineOptions& options) {
    return choice("--model", options.model, {"calibrated", "textbook"},
                  "price the plans, or the papers' closed forms");
  }
  Command& cost(MachineOptions& options) {
    return choice("--cost", options.cost, {"time", "words", "messages"}, "what the winner has least of");
  }

  /// Of catune's own workers.
  Command& launch(LaunchOptions& options) {
    return launch_any(options, "for each trial (default 600)")
        .flag("--skeleton", options.placement.skeleton,
              "simulate messages of true size with no data, and model the compute time")
        .count("--chunk-words", options.placement.chunk_words, 1, model::most_chunk_words,
               "longer messages go in pieces (default 2^31 - 1)");
  }
  Command& launch_any(LaunchOptions& options, const std::string& timeout_help) {
    launches = true;
    tuner::Placement& placement = options.placement;
    tuner::BatchOptions& batch = placement.batch;
    return place(options)
        .seconds("--timeout", placement.timeout_seconds, timeout_help, &options.timeout_given)
        .text("--account", batch.account, "NAME", "to charge a batch job to")
        .add(
            {"--time-limit", "TIME", "of a batch job: minutes, [DAYS-]HH:MM:SS, or such as 45m or 2h",
             [&batch](const std::string& word) { batch.time_limit_seconds = tuner::parse_time_limit(word); }})
        .flag("--detach", batch.detach, "submit the job and leave; the same command collects it")
        .texts("--batch-option", batch.options, "WORD",
               "for sbatch, as in --batch-option=--qos=debug; may be repeated")
        .texts("--launch-option", placement.launch_options, "WORD", "likewise for srun or mpiexec");
  }

  Command& trials(LaunchOptions& options) {
    return flag("--verify", options.trial.verify, "compare with a plain serial reference")
        .count("--repetitions", options.trial.repetitions, 1, 1e6,
               "of each trial; by default, until the noise is small");
  }
  Command& whole(LaunchOptions& options) {
    return flag("--whole", options.trial.whole, "time a solver to its end, and not for a few iterations");
  }
  Command& dry_run(LaunchOptions& options) {
    return flag("--dry-run", options.dry_run, "start nothing, and give the runs, time and node-hours");
  }
  Command& retry(bool& value) {
    return flag("--retry-failed", value, "resume, but run again what has crashed, timed out or been wrong");
  }

  /// The command then goes through run_or_submit().
  Command& submittable(LaunchOptions& options, const std::string* input = nullptr) {
    run = [&options, input, work = run] { run_or_submit(options, input != nullptr ? *input : "", work); };
    return *this;
  }
};

/// The man page, in roff.
std::string man_page(std::span<const Command> commands, const std::string& version);

/// What the last word of a command line may become. With none, the shell looks for files.
std::vector<std::string> completions(std::span<const Command> commands, const std::string& line);

}  // namespace catune::cli
