// Plan files for tests of the model.
#pragma once

#include "support/files.hpp"
#include "support/inputs.hpp"

#include <catune/model/program/kernel.hpp>

namespace catune::test {

struct Written {
  Written(const std::string& text, const std::string& keys)
      : kernel(model::program::kernel(text, "plan.yaml")),
        request(parse_request(kernel.keys, words_of(keys))),
        workload(kernel.workload(with_defaults(kernel.keys, request.problem), inputs)) {}

  /// Of the first configuration that the keys allow.
  std::unique_ptr<model::Schedule> schedule(model::Index ranks, model::Detail detail) const {
    return workload->schedule(
        ranks, workload->configurations(ranks, request.narrowing, model::Search::everything).at(0), detail);
  }

  model::Kernel kernel;
  model::Request request;
  OneMatrix inputs;
  std::unique_ptr<model::Workload> workload;
};

inline std::string source_file(const std::string& name) { return read_file(CATUNE_SOURCE_DIR "/" + name); }

}  // namespace catune::test
