// An algorithm that a user wrote as a plan, as a kind of workload. See docs/reference/plan-files.md.
#pragma once

#include <catune/model/program/definition.hpp>
#include <catune/tuner/tunable.hpp>

namespace catune::tuner::program {

class Algorithm final : public Tunable {
 public:
  Algorithm(const std::string& text, std::shared_ptr<const model::program::Definition> definition);

  void store_definition(results::Database& database) const override {
    database.add_program(kernel.name, kernel.plan_file);
  }
  std::string region(const model::Settings& config) const override;
  results::Trial imported_trial(const Problem& problem, const results::Case& where,
                                const model::Settings& given, const model::Machine& profile,
                                model::Settings& assumed) const override;

 private:
  std::shared_ptr<const model::program::Definition> definition_;
};

}  // namespace catune::tuner::program
