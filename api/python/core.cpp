// The module catune._core: catune's commands, and what the package must know to call them.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <mutex>

#include <catune/cli/command_line.hpp>
#include <catune/formats/text/text.hpp>
#include <catune/results/tables/table.hpp>
#include <catune/tuner/launch/host.hpp>

namespace catune::python {
namespace {

namespace py = pybind11;

/// Words and texts cross as bytes, since a file's name need not be UTF-8.
py::tuple run(std::vector<std::string> words) {
  static std::mutex one_at_a_time;
  cli::Transcript transcript;
  int status = 0;
  {
    const py::gil_scoped_release unlocked;
    const std::lock_guard lock(one_at_a_time);
    status = cli::run_command_line(std::move(words));
  }
  return py::make_tuple(status, py::bytes(transcript.output), py::bytes(transcript.notes));
}

py::tuple describe(const std::string& name) {
  const cli::Commands commands = cli::declared_commands();
  const auto* command = std::ranges::find(commands, name, &cli::Command::name);
  if (command == commands.end()) throw py::key_error(name);
  std::map<std::string, std::string> kinds;
  for (const cli::Argument& argument : command->arguments) {
    for (const std::string& option : argument.option_names()) {
      kinds[option] = std::holds_alternative<bool*>(argument.target)                       ? "flag"
                      : std::holds_alternative<std::vector<std::string>*>(argument.target) ? "list"
                                                                                           : "value";
    }
  }
  return py::make_tuple(command->launches, kinds);
}

std::vector<std::string> keys_of(const std::string& workload, const std::string& database) {
  const tuner::SharedTunable tunable = tuner::find_tunable(workload, database);
  std::vector<std::string> names;
  for (const model::Key& key : tunable->kernel.keys) names.push_back(key.name);
  return names;
}

std::string table_as_json(const std::string& path) {
  return write_table(results::read_table(formats::read_text(path), path), ".json");
}

}  // namespace
}  // namespace catune::python

PYBIND11_MODULE(_core, module) {
  using namespace catune;
  module.attr("version") = CATUNE_VERSION;
  module.attr("to_prefix") = CATUNE_TO_PREFIX;
  module.def("set_installation", [](const std::string& folder) { tuner::set_installation(folder); })
      .def("run", python::run)
      .def("describe", python::describe)
      .def("keys_of", python::keys_of)
      .def("table_as_json", python::table_as_json);
}
