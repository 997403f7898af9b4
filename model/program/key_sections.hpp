// Reading `problem` and `parameters` of a program's file. Private to this folder.
#pragma once

#include <catune/model/error.hpp>
#include <catune/model/keys/yaml_reader.hpp>
#include <catune/model/program/definition.hpp>

namespace catune::model::program {

/// What a command may hold in braces beside the program's own keys, which therefore cannot have these names.
inline const std::vector<std::string> given_names{"ranks", "ranks_per_node", "threads", "here"};

/// Gives the place in the file to a UsageError of `make`.
template <class Make>
auto located(const YamlReader& yaml, const Make& make) {
  try {
    return make();
  } catch (const UsageError& error) {
    yaml.fail(error.what());
  }
}

/// The value of `key`, which must be one of `choices`; the first of them if it is absent.
std::string read_choice(const YamlReader& map, const std::string& key,
                        const std::vector<std::string>& choices);
bool read_flag(const YamlReader& map, const std::string& key);

/// Refuses a name that a formula could not use.
void check_variable_name(const std::string& name, const YamlReader& place);

/// It may use the ranks, and the keys that the definition has so far.
Formula read_formula(const YamlReader& yaml, const Definition& definition);

void read_problem_keys(const YamlReader& yaml, Definition& definition);
void read_parameters(const YamlReader& yaml, Definition& definition);

}  // namespace catune::model::program
