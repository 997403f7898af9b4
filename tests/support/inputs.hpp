// Problems for tests of the model, which reads no files.
#pragma once

#include <memory>
#include <sstream>
#include <string>
#include <vector>

#include <catune/model/workload.hpp>

namespace catune::test {

inline std::vector<std::string> words_of(const std::string& line) {
  std::istringstream stream(line);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

/// Stands for any file with one sparse matrix.
struct OneMatrix final : model::Inputs {
  model::FileShape size;
  std::vector<model::Position> positions;

  model::FileShape shape(const std::string& /*key*/) const override { return size; }
  std::vector<model::Position> nonzeros(const std::string& /*key*/) const override { return positions; }
};

struct Stated {
  Stated(const std::string& kernel_name, const std::string& keys, const OneMatrix& matrix = {})
      : kernel(model::find_kernel(kernel_name)),
        request(parse_request(kernel.keys, words_of(keys))),
        settings(with_defaults(kernel.keys, request.problem)),
        inputs(matrix),
        workload(kernel.workload(settings, inputs)) {}

  std::vector<model::Settings> configurations(model::Index ranks) const {
    return workload->configurations(ranks, request.narrowing, model::Search::everything);
  }

  const model::Kernel& kernel;
  model::Request request;
  model::Settings settings;
  OneMatrix inputs;
  std::unique_ptr<model::Workload> workload;
};

/// "c=1,2,3,6", which also asks for the factors that a search would leave out.
inline std::string every_factor(const std::string& key, model::Index ranks) {
  std::string text = " " + key + "=";
  for (const model::Index factor : model::divisors(ranks)) text += std::to_string(factor) + ",";
  text.pop_back();
  return text;
}

}  // namespace catune::test
