// Takes the place of formula.cpp in a build without muParser.
#include <catune/model/error.hpp>
#include <catune/model/program/formula.hpp>

namespace catune::model::program {

Formula::Formula(std::string text, std::span<const Key> /*variables*/, Remainder /*remainder*/)
    : text_(std::move(text)) {
  throw UsageError("this catune was built without muParser; install libmuparser-dev and build again");
}

std::size_t Formula::reach() const { return 0; }

std::vector<std::size_t> Formula::used() const { return {}; }

double Formula::operator()(std::span<const double> /*values*/) const { return 0; }

}  // namespace catune::model::program
