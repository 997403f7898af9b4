// Parses the command line with CLI11, runs the command, and turns its errors into an exit status.
#include <catune/cli/command_line.hpp>

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include <catune/cli/batch.hpp>
#include <catune/model/error.hpp>

namespace catune::cli {
namespace {

void add_argument(CLI::App& app, const Argument& argument) {
  if (const auto* flag = std::get_if<bool*>(&argument.target)) {
    app.add_flag(argument.name, **flag, argument.help);
    return;
  }
  CLI::Option* option = nullptr;
  if (const auto* text = std::get_if<std::string*>(&argument.target)) {
    option = app.add_option(argument.name, **text, argument.help);
  } else if (const auto* list = std::get_if<std::vector<std::string>*>(&argument.target)) {
    option = app.add_option(argument.name, **list, argument.help)->allow_extra_args(argument.greedy);
  } else {
    option =
        app.add_option_function(argument.name, std::get<Argument::Parse>(argument.target), argument.help);
  }
  option->type_name(argument.kind)->required(argument.required);
}

void add_command(CLI::App& app, const Command& command) {
  CLI::App& own = *app.add_subcommand(command.name, command.summary);
  own.footer(fmt::format("Example:\n  catune {} {}", command.name, command.example))->callback(command.run);
  if (command.launches) own.preparse_callback([](std::size_t /*words*/) { watch_files(); });
  for (const Argument& argument : command.arguments) add_argument(own, argument);
}

/// These commands serve the build, the shells and job scripts, so the help leaves them out.
void add_hidden_commands(CLI::App& app, std::span<const Command> commands) {
  app.add_subcommand("manual", "Print the man page")->group("")->callback([commands] {
    fmt::print("{}", man_page(commands, CATUNE_VERSION));
  });
  app.add_subcommand("inside-job", "Run the command of a batch job")
      ->group("")
      ->add_option_function<std::string>("folder", tuner::run_inside_job)
      ->required();
  const auto complete = [commands](const std::string& line) {
    for (const std::string& word : completions(commands, line)) fmt::print("{}\n", word);
  };
  app.add_subcommand("complete", "List what the last word of a command line may become")
      ->group("")
      ->add_option_function<std::string>("--line", complete)
      ->required();
}

/// CLI11 names neither the valid commands nor the valid options.
void refuse_unknown_names(CLI::App& app, const std::vector<std::string>& words) {
  if (words.empty() || words[0].starts_with('-')) return;
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) {
    if (!command->get_group().empty() || command->get_name() == words[0])
      names.push_back(command->get_name());
  }
  if (std::count(names.begin(), names.end(), words[0]) == 0)
    throw model::UsageError(model::unknown_name("command", words[0], names));
  names.clear();
  for (const CLI::Option* option : app.get_subcommand(words[0])->get_options()) {
    for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
  }
  for (const std::string& word : words) {
    if (word == "--") break;
    const std::string name = word.substr(0, word.find('='));
    if (name.starts_with("--") && std::count(names.begin(), names.end(), name) == 0) {
      throw model::UsageError(model::unknown_name("option", name, names));
    }
  }
}

/// Gives the command all words after "--", if it takes a program. CLI11 would split "[a,b]" and take some
/// words for commands.
void take_program(std::span<const Command> commands, std::vector<std::string>& words) {
  const auto command = std::ranges::find(commands, words.empty() ? "" : words.front(), &Command::name);
  const auto mark = std::ranges::find(words, "--");
  if (command == commands.end() || command->program == nullptr || mark == words.end()) return;
  command->program->assign(mark + 1, words.end());
  words.erase(mark, words.end());
}

int fail(std::string_view cause, int status) {
  Terminal().show(fmt::format("catune: {}", cause));
  return status;
}

}  // namespace

Commands declared_commands() {
  Commands commands;
  for (std::size_t i = 0; i < commands.size(); ++i) declarations[i](commands[i]);
  return commands;
}

int run_command_line(std::vector<std::string> words) {
  CLI::App app("Which algorithm, replication factor and layout should this problem use on this machine?",
               "catune");
  try {
    const Commands commands = declared_commands();
    app.set_version_flag("--version", "catune " CATUNE_VERSION);
    app.require_subcommand(0, 1);
    for (const Command& command : commands) add_command(app, command);
    add_hidden_commands(app, commands);
    refuse_unknown_names(app, words);
    take_program(commands, words);
    app.parse(std::vector(words.rbegin(), words.rend()));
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

}  // namespace catune::cli
