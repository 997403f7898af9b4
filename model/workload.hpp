// A kernel's descriptor and its workloads. Tuner, results, plots and the command line see kernels only
// through this.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <catune/model/bounds/textbook.hpp>
#include <catune/model/keys/keys.hpp>
#include <catune/model/plan/schedule.hpp>

namespace catune::model {

struct Position {
  std::uint32_t row = 0;
  std::uint32_t col = 0;
};

struct FileShape {
  Index rows = 0;  ///< of a particle file, its particles
  Index cols = 0;
  Index nonzeros = 0;
};

/// What a particle file declares beside its numbers.
struct ParticleFacts {
  std::optional<std::array<bool, 3>> periodic;  ///< by axis, if the file says
  bool has_charges = true;
};

/// How the model, which reads no files, learns what is in those that a problem names. Each takes the key that
/// names the file.
class Inputs {
 public:
  virtual ~Inputs() = default;
  virtual FileShape shape(const std::string& key) const = 0;
  virtual std::vector<Position> nonzeros(const std::string& key) const = 0;
  /// Some rows of a table, end to end; none if there is no such table.
  virtual std::vector<double> rows(const std::string& /*key*/, Range /*rows*/) const { return {}; }
  virtual ParticleFacts particle_facts(const std::string& /*key*/) const { return {}; }

  using Analysis = std::shared_ptr<const void>;
  /// What `make` works out from the files. It may be kept under `name` for other workloads, as on a map.
  virtual Analysis analysis(const std::string& /*name*/, const std::function<Analysis()>& make) const {
    return make();
  }
};

/// The columns of a staged particle file.
inline const std::vector<std::string> particle_columns{"x", "y", "z", "vx", "vy", "vz", "mass", "charge"};

/// The key that names the columns of a particle file without a header.
inline const std::string columns_key = "columns";

/// The key that says what to leave out of observations with gaps: none, rows or columns.
inline const std::string drop_key = "drop";

/// The table that holds the box of a particle file, if it has one: a row of the origin, the lengths, and 1 if
/// it is skewed.
inline std::string box_table(const std::string& key) { return key + ".box"; }

/// A mesh's own table has its points, or one column of zeros if it has none. This one has the number of its
/// edges in its first row, and then their ends.
inline std::string edge_table(const std::string& key) { return key + ".edges"; }

/// The box and the times of a trajectory, whose table holds a frame for each of `steps`.
struct Trajectory {
  std::vector<Index> steps;
  double dt = 0;
  std::array<double, 3> origin{};
  std::array<double, 3> lengths{};  ///< all 0 in open space
  bool periodic = false;
};

/// What --output writes: a dense table, with named columns or none.
struct OutputShape {
  Index rows = 0;
  Index cols = 0;
  std::vector<std::string> column_names;
  Trajectory trajectory;  ///< it has no steps unless the rows are particles
  /// The result is sparse and symmetric, and ranks make the table themselves, with estimate_columns.
  bool is_estimate = false;
};

/// Lower triangles, one after the other. Each begins with its entry (0, 0).
inline const std::vector<std::string> estimate_columns{"lambda1", "lambda2", "row", "col", "value"};

/// The prefix of the results in which a short pilot run predicts the whole run. A workload takes them as keys
/// of its problem.
inline constexpr std::string_view expectation_prefix = "expect_";

/// What the model expects of a kernel that iterates until it converges.
struct Solver {
  Index iterations = 0;     ///< that the model expects
  std::string expectation;  ///< all that it expects, in words
  bool assumed = true;      ///< neither a pilot nor the user has said so
  Narrowing pilot;          ///< the configurations that suit a pilot
};

/// Cheaper values of a key that a cautious rule sets. Before a search, pilots try them in turn for as long as
/// they keep to the tolerance. The workload then gets the last that did as the problem's key expect_KEY.
struct Shortcuts {
  std::string key;
  Index by_rule = 0;
  std::vector<Index> values;     ///< the most accurate first
  bool needs_reference = false;  ///< their results are judged by that of the rule's value
  Narrowing pilot;               ///< the configurations that suit a pilot
};

inline std::optional<Index> cleared_value(const Settings& problem, const std::string& key) {
  const std::string name = std::string(expectation_prefix) + key;
  return problem.has(name) ? std::optional(static_cast<Index>(problem.real(name))) : std::nullopt;
}

/// The largest error that rounding may leave in the result of an exact method.
inline constexpr double rounding_tolerance = 1e-12;

struct Kernel;

enum class Search {
  everything,
  textbook,  ///< only the choices that the closed forms tell apart
};

/// A problem, checked and with its files known. Its functions may be called from several threads.
class Workload {
 public:
  virtual ~Workload() = default;

  /// What enumerate() lists, in each placement that `narrowing` names.
  std::vector<Settings> configurations(Index ranks, const Narrowing& narrowing, Search search) const;
  /// What build_schedule() makes, in the configuration's placement. The workload must outlive it.
  std::unique_ptr<Schedule> schedule(Index ranks, const Settings& config, Detail detail) const;

  /// About how many simple operations a schedule of Detail::blocks takes to set up, beyond its plans.
  virtual double detail_effort(Index /*ranks*/, const Settings& /*config*/) const { return 0; }
  /// About how many times as long as a plain ring's it takes to price a summary.
  virtual double summary_effort() const { return 1; }

  /// Throws UsageError if a quick look shows that the ranks' plans disagree, as those that a user wrote may.
  virtual void check_plans(Index /*ranks*/, const Settings& /*config*/) const {}

  /// The closed form of the costs. By default it is read off the plan.
  virtual Textbook textbook(Index ranks, const Settings& config) const;
  /// For any algorithm that has this much memory on each rank. By default none is known.
  virtual LowerBound lower_bound(Index /*ranks*/, double /*memory_words*/) const { return {}; }
  /// Throws UsageError if the kernel computes nothing, as it does by default.
  virtual OutputShape output() const;
  /// Throws UsageError if the inputs can be priced, but not run. It may read them all.
  virtual void check_inputs() const {}
  /// A result with a larger `error` is wrong.
  virtual double tolerance() const { return rounding_tolerance; }

  virtual std::optional<Solver> solver() const { return {}; }
  virtual bool writes_checkpoints() const { return solver().has_value(); }
  /// What the closed forms have to say about the problem as a whole, for `explain`.
  virtual std::string remark() const { return {}; }
  /// What else `explain` says of the best configuration, a sentence each: when a remedy would pay, say.
  virtual std::vector<std::string> advice(Index /*ranks*/, const Settings& /*config*/,
                                          const Machine& /*machine*/) const {
    return {};
  }

  /// Of a kernel that approximates: why a configuration cannot be relied on for the accuracy that the problem
  /// asks for, or empty if it can. `asked` is what the user has narrowed the keys to, and `has_run` says that
  /// it has computed this very problem without failing.
  virtual std::string inaccuracy(const Settings& /*config*/, const Narrowing& /*asked*/,
                                 bool /*has_run*/) const {
    return {};
  }
  /// Whether inaccuracy() may change with the value of this key of the problem.
  virtual bool bears_on_accuracy(std::string_view /*key*/) const { return false; }
  /// None once pilots have tried them, or if the user has given the key.
  virtual std::optional<Shortcuts> shortcuts(const Narrowing& /*asked*/) const { return {}; }
  /// What a shortcut's pilot must keep within tolerance().
  virtual double shortcut_error(const Result& /*result*/, const Result& /*by_rule*/) const { return 0; }

 protected:
  /// Each distinct plan that `narrowing` allows, simplest first, so that ties go to the simpler. A factor
  /// that cannot pay is left out unless it is asked for; one that cannot work is a UsageError.
  virtual std::vector<Settings> enumerate(Index ranks, const Narrowing& narrowing, Search search) const = 0;
  virtual std::unique_ptr<Schedule> build_schedule(Index ranks, const Settings& config,
                                                   Detail detail) const = 0;

 private:
  friend Kernel with_placements(Kernel kernel);
  std::shared_ptr<const Kernel> placed_;  ///< null if the kernel has no choice of placement
};

/// Two columns of a table in a kernel's Result, which a report draws on logarithmic axes.
struct ResultCurve {
  std::string title;
  std::string table;
  std::string x, x_name;
  std::string y, y_name;
};

/// A kernel's descriptor. Each folder of model/algorithms/ defines one, as `Kernel kernel()`.
struct Kernel {
  std::string name;
  std::string summary;
  std::string example;  ///< the keys of a small problem
  std::vector<Key> keys;
  std::vector<std::string> size_keys;  ///< a report maps the first of these that a problem has
  Vocabulary vocabulary;
  /// `problem` has its defaults filled in. The inputs must outlive the workload.
  std::function<std::unique_ptr<Workload>(const Settings& problem, const Inputs& inputs)> workload;
  std::vector<const LocalKernel*> local_kernels;  ///< that calibration must time for it, the most used first

  /// The sizes of a problem as keys, whether it states them, implies them or has them in files. Optional.
  Settings (*sizes)(const Settings& problem, const Inputs& inputs) = nullptr;
  /// Notes for the user on where a run departs from what the problem's files declare. Optional.
  std::vector<std::string> (*file_notes)(const Kernel& kernel, const Settings& problem, const Inputs& inputs,
                                         const Workload& workload) = nullptr;
  std::vector<ResultCurve> curves;

  /// Of an algorithm that a user wrote: the text of its file, and a digest of its plan. It runs as a
  /// skeleton.
  std::string plan_file;
  std::string plan_digest;

  bool is_written() const { return !plan_file.empty(); }
  /// If not, it is a program or a recording.
  bool has_plans() const { return !vocabulary.buffers.empty(); }
};

/// Those of cmake/Kernels.cmake, in its order.
const std::vector<Kernel>& kernels();
const Kernel& find_kernel(std::string_view name);
/// The kernel through which calibration sees the network.
const Kernel& probe_kernel();
/// Those of all kernels, each once.
const std::vector<LocalKernel>& local_kernels();

/// The largest replication factor of a configuration.
Index replication(const Kernel& kernel, const Settings& config);

/// The kernel with the key `teams` (see machine/placement.hpp). Its workloads list other placements than
/// `adjacent` only if the narrowing names them, and leave the key out of adjacent ones.
Kernel with_placements(Kernel kernel);

}  // namespace catune::model
