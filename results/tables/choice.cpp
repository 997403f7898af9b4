#include <catune/results/tables/choice.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::results {
namespace {

using model::Prediction;
using model::Settings;
using model::UsageError;

/// An entry within this distance is used without a check against the model.
constexpr Distance near{.ratio = 4};
/// A more distant entry is used only if its predicted time is within this factor of the model's best.
constexpr double most_regret = 4;

/// Rounds to float, so that times which differ between processors only in their last bits tie.
float rounded(const Prediction& prediction) { return static_cast<float>(prediction.seconds.total); }

/// The profile of the nearest entry's machine, or else of another that the query allows.
const model::Machine* profile_in(const Table& table, const Query& query,
                                 const std::optional<Neighbour>& nearest) {
  const TableMachine* own = nearest ? machine_of(table, nearest->entry->where) : nullptr;
  if (own != nullptr && own->profile) return &*own->profile;
  const model::Machine* found = nullptr;
  for (const TableMachine& machine : table.machines) {
    if (!machine.profile || (query.machine && machine.name != *query.machine)) continue;
    if (machine.threads == query.threads.value_or(1)) return &*machine.profile;
    if (found == nullptr) found = &*machine.profile;
  }
  return found;
}

class ConfigSelector {
 public:
  ConfigSelector(const EntryIndex& index, const Question& question, const OtherModel* other)
      : table_(index.table()),
        question_(question),
        query_(question.query),
        other_(other),
        is_program_(!question.kernel.has_plans()),
        neighbours_(index.search(query_)),
        nearest_(neighbours_.next()) {}

  Choice choose() {
    for (std::optional<Neighbour> neighbour = nearest_; neighbour; neighbour = neighbours_.next()) {
      if (is_program_ && neighbour->distance > near) break;
      const TableEntry& entry = *neighbour->entry;
      std::optional<Choice> choice = from_run(*neighbour, entry.config, entry.seconds, entry.memory_bytes);
      if (const auto& second = entry.runner_up; !choice && second && (neighbour->exact() || second->ties))
        choice = from_run(*neighbour, second->config, second->seconds, second->memory_bytes);
      if (choice) return std::move(*choice);
    }
    return is_program_ && nearest_ ? most_like(*nearest_->entry) : from_model();
  }

 private:
  std::optional<Choice> from_run(const Neighbour& neighbour, const Settings& ran, double seconds,
                                 double memory_bytes) {
    const TableEntry& entry = *neighbour.entry;
    std::vector<Settings>& tried =
        entry.where.ranks == query_.ranks ? tried_on_these_ranks_ : tried_on_others_;
    if (!neighbour.exact() && std::ranges::find(tried, ran) != tried.end()) return std::nullopt;

    if (std::optional<Settings> config = adapted_config(question_, neighbour, ran)) {
      Choice choice{std::move(*config), "nearest", &entry, entry.where.machine, entry.where.machine_id};
      if (neighbour.exact() ? holds_exactly(choice, seconds, memory_bytes) : holds_nearly(choice, neighbour))
        return choice;
    }
    tried.push_back(ran);
    return std::nullopt;
  }

  /// An exact entry has run, so only an explicit memory limit can rule it out.
  bool holds_exactly(Choice& choice, double seconds, double memory_bytes) {
    choice.match = "exact";
    choice.seconds = seconds;
    choice.source = choice.entry->source;
    choice.memory_bytes = memory_bytes;
    if (!query_.memory_bytes) return true;
    if (memory_bytes == 0) choice.memory_bytes = predict(choice.config).counts.memory_bytes;
    known_memory_.emplace_back(choice.config, choice.memory_bytes);
    return fits(choice.memory_bytes);
  }

  bool holds_nearly(Choice& choice, const Neighbour& neighbour) {
    const Prediction predicted = predict(choice.config);
    choice.seconds = is_program_ ? 0 : predicted.seconds.total;
    choice.memory_bytes = memory_of(choice.config, predicted);
    if (!fits(choice.memory_bytes)) return false;
    return neighbour.distance <= near ||
           rounded(predicted) <= most_regret * rounded(predict(modelled().config));
  }

  Choice most_like(const TableEntry& entry) {
    const FlatSettings wanted(entry.config);
    std::vector<std::pair<Distance, Settings>> all;
    for (Settings& config : listed(question_.narrowing)) {
      const Distance distance = wanted.distance(FlatSettings(config));
      all.emplace_back(distance, std::move(config));
    }
    std::stable_sort(all.begin(), all.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    std::vector<Candidate> candidates;
    for (auto& [distance, config] : all) {
      candidates.push_back(priced(std::move(config)));
      if (fits(memory_of(candidates.back().config, candidates.back().predicted))) break;
    }
    Candidate best = first_that_fits(std::move(candidates));
    return {.config = std::move(best.config),
            .match = "nearest",
            .entry = &entry,
            .machine = entry.where.machine,
            .machine_id = entry.where.machine_id,
            .memory_bytes = best.predicted.counts.memory_bytes};
  }

  Choice from_model() {
    const Candidate& best = modelled();
    if (is_program_ && best.predicted.seconds.total == 0) {
      throw UsageError(fmt::format(
          "the table has no entry of {}{}, and that has no cost formulas; {}", query_.kernel,
          query_.machine ? " on " + *query_.machine : "",
          table_.warnings.empty() ? "tune it first" : "tune it, or mend " + table_.warnings.front()));
    }
    return {.config = best.config,
            .match = "model",
            .machine = machine().name,
            .machine_id = machine().target_id,
            .seconds = is_program_ ? 0 : best.predicted.seconds.total,
            .memory_bytes = best.predicted.counts.memory_bytes};
  }

  /// The model's best configuration. Ties go to the one that the workload lists first.
  const Candidate& modelled() {
    if (modelled_) return *modelled_;
    const model::Narrowing narrowing =
        is_program_ || question_.kernel.is_written() ? question_.narrowing : with_dividing_factors(question_);
    if (other_ != nullptr && !is_program_)
      return modelled_.emplace(first_that_fits(accurate(other_->forecast(narrowing))));
    std::vector<Candidate> all;
    for (Settings& config : listed(narrowing)) all.push_back(priced(std::move(config)));
    std::ranges::stable_sort(all, {}, [](const Candidate& each) { return rounded(each.predicted); });
    return modelled_.emplace(first_that_fits(accurate(std::move(all))));
  }

  /// Keeps the candidates that are accurate enough, and throws if there are none.
  std::vector<Candidate> accurate(std::vector<Candidate> all) const {
    std::string cause;
    std::erase_if(all, [&](const Candidate& each) {
      const std::string own = question_.workload.inaccuracy(each.config, question_.narrowing, false);
      if (!own.empty()) cause = own;
      return !own.empty();
    });
    if (all.empty() && !cause.empty()) throw UsageError("nothing is known to be accurate enough: " + cause);
    return all;
  }

  Candidate first_that_fits(std::vector<Candidate> all) {
    const std::string ranks = counted(query_.ranks, "rank");
    if (all.empty())
      throw UsageError(fmt::format("{} has no such configuration on {}", query_.kernel, ranks));
    for (Candidate& each : all) {
      each.predicted.counts.memory_bytes = memory_of(each.config, each.predicted);
      if (fits(each.predicted.counts.memory_bytes)) return std::move(each);
    }
    const Candidate& smallest = *std::ranges::min_element(
        all, {}, [](const Candidate& each) { return each.predicted.counts.memory_bytes; });
    const Settings shown = without_defaults(question_.kernel.keys, smallest.config);
    throw UsageError(fmt::format("nothing fits on {}: even {} needs {} of memory a rank, and {} {}", ranks,
                                 shown.empty() ? query_.kernel : to_string(shown),
                                 model::format_bytes(smallest.predicted.counts.memory_bytes),
                                 query_.memory_bytes ? "the limit is" : machine().name + " has",
                                 model::format_bytes(most_memory())));
  }

  std::vector<Settings> listed(const model::Narrowing& narrowing) const {
    return question_.workload.configurations(query_.ranks, narrowing, model::Search::everything);
  }

  Candidate priced(Settings config) {
    const Prediction predicted = predict(config);
    return {.config = std::move(config), .predicted = predicted};
  }

  Prediction predict(const Settings& config) {
    constexpr model::Detail summary = model::Detail::summary;
    if (is_program_) return price(question_.workload.textbook(query_.ranks, config), query_.ranks, machine());
    if (other_ != nullptr) return other_->predict(config);
    return price(*question_.workload.schedule(query_.ranks, config, summary), summary, machine());
  }

  /// Prefers the memory recorded in an exact entry to the model's prediction.
  double memory_of(const Settings& config, const Prediction& predicted) const {
    const auto known = std::ranges::find(known_memory_, config, &std::pair<Settings, double>::first);
    return known != known_memory_.end() ? known->second : predicted.counts.memory_bytes;
  }

  double most_memory() {
    return query_.memory_bytes ? *query_.memory_bytes : machine().rank_memory_bytes(query_.ranks);
  }

  bool fits(double memory_bytes) {
    if (is_program_ && query_.memory_bytes && memory_bytes == 0)
      throw UsageError(
          fmt::format("{} has no formula for its memory, so no limit can be kept", query_.kernel));
    return memory_bytes <= most_memory();
  }

  /// Found on first use, since an exact answer needs none.
  const model::Machine& machine() {
    static const model::Machine generic;
    if (other_ != nullptr) return other_->machine;
    if (machine_ != nullptr) return *machine_;
    const model::Machine* profile = profile_in(table_, query_, nearest_);
    machine_ = profile != nullptr ? profile : &generic;
    const Index usual = std::min(query_.ranks, machine_->ranks_per_node);
    if (const Index asked = query_.ranks_per_node.value_or(usual); asked != usual) {
      model::Machine& laid_out = laid_out_.emplace(*machine_);
      laid_out.ranks_per_node = asked;
      machine_ = &laid_out;
    }
    return *machine_;
  }

  const Table& table_;
  const Question& question_;
  const Query& query_;
  const OtherModel* other_;
  bool is_program_;
  NeighbourQueue neighbours_;
  std::optional<Neighbour> nearest_;

  const model::Machine* machine_ = nullptr;
  std::optional<model::Machine> laid_out_;
  std::optional<Candidate> modelled_;
  std::vector<std::pair<Settings, double>> known_memory_;
  /// Configurations rejected for one entry, which need no second check for more distant ones.
  std::vector<Settings> tried_on_these_ranks_, tried_on_others_;
};

}  // namespace

Choice choose(const EntryIndex& index, const Question& question, const OtherModel* other) {
  return ConfigSelector(index, question, other).choose();
}

const model::Machine* profile_for(const EntryIndex& index, const Query& query) {
  return profile_in(index.table(), query, index.search(query).next());
}

bool machine_differs(const Table& table, const Choice& choice, const model::Computer& computer) {
  for (const TableMachine& machine : table.machines) {
    if (machine.id == choice.machine_id && !machine.processor.empty())
      return machine.processor != computer.processor;
  }
  return choice.machine_id.empty() || choice.machine != computer.name;
}

}  // namespace catune::results
