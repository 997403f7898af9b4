#include <catune/model/job.hpp>

#include <catune/model/keys/json.hpp>
#include <catune/model/machine/machine_file.hpp>

namespace catune::model {
namespace {

/// Each structure lists its fields once, for a visitor that either writes or reads them.
void fields(Repetitions& it, const auto& visit) {
  visit(it.warm_ups, it.least, it.most, it.seconds, it.precision, it.hopeless_seconds);
}
void fields(TrialRequest& it, const auto& visit) {
  visit(it.kernel, it.problem, it.config, it.files, it.cuts, it.repetitions, it.verify, it.output, it.extent,
        it.reports_progress, it.checkpoint, it.checkpoint_seconds, it.input_digest, it.scratch,
        it.times_each_rank, it.plan_file);
}
void fields(Pattern& it, const auto& visit) {
  visit(it.kind, it.bytes, it.pairs, it.rounds, it.receiver_delay_seconds);
}
void fields(WorkerJob& it, const auto& visit) {
  visit(it.log, it.ranks, it.threads, it.chunk_words, it.platform, it.ranks_per_node, it.skeleton, it.trace,
        it.machine, it.timing_passes, it.timed_kernels, it.timing_seconds, it.patterns, it.trials, it.device);
}
void fields(WorkerInfo& it, const auto& visit) {
  visit(it.cores, it.ranks_per_node, it.node_memory_bytes, it.build, it.runtime, it.hosts, it.switches);
}
void fields(Outcome& it, const auto& visit) {
  visit(it.measured, it.result, it.failure, it.bad_input, it.rank_seconds);
}
void fields(LogLine& it, const auto& visit) {
  visit(it.worker_info, it.local_rates, it.outcome, it.progress, it.patterns);
}

template <class T>
concept Listed = requires(T value) {
  fields(value, [](auto&...) {});
};

/// Lists of such structures, to any depth.
template <class T>
constexpr bool has_listed_items = false;
template <class T>
constexpr bool has_listed_items<std::vector<T>> = Listed<T> || has_listed_items<T>;

struct Writer {
  template <class T>
  static Json write(T& value) {
    if constexpr (Listed<T>) {
      Json all;
      fields(value, [&](auto&... field) { all = Json::array({write(field)...}); });
      return all;
    } else if constexpr (has_listed_items<T>) {
      Json all = Json::array();
      for (auto& item : value) all.push_back(write(item));
      return all;
    } else {
      return value;
    }
  }
  template <class T>
  static Json write(std::optional<T>& value) {
    return value ? write(*value) : Json();
  }
  static Json write(Machine& machine) { return write_machine(machine); }
  static Json write(Result& result) { return result_to_json(result); }
};

struct Reader {
  template <class T>
  static void read(const Json& json, T& value) {
    if constexpr (Listed<T>) {
      std::size_t next = 0;
      fields(value, [&](auto&... field) { (read(json.at(next++), field), ...); });
    } else if constexpr (has_listed_items<T>) {
      for (const Json& item : json) read(item, value.emplace_back());
    } else {
      json.get_to(value);
    }
  }
  template <class T>
  static void read(const Json& json, std::optional<T>& value) {
    if (!json.is_null()) read(json, value.emplace());
  }
  static void read(const Json& json, Machine& machine) {
    machine = read_machine(json.get<std::string>(), "the job's profile");
  }
  static void read(const Json& json, Result& result) { result = result_from_json(json); }
};

template <class T>
T parse(const std::string& text) {
  T value;
  Reader::read(parse_json(text), value);
  return value;
}

}  // namespace

std::string write_job(WorkerJob job) { return dump(Writer::write(job)); }
WorkerJob read_job(const std::string& text) { return parse<WorkerJob>(text); }
std::string write_log_line(LogLine line) { return dump(Writer::write(line)) + '\n'; }
LogLine read_log_line(const std::string& text) { return parse<LogLine>(text); }

}  // namespace catune::model
