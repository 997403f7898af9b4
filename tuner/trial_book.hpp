// The trials of one case in one search: each is stored as it ends, or taken from the database if it is there.
#pragma once

#include <functional>
#include <map>

#include <catune/results/database.hpp>
#include <catune/tuner/trials.hpp>

namespace catune::tuner {

/// A resumed search is played again from its start, with the history that it had then. So it asks for the
/// same trials, finds them here, and goes on from where it stopped.
class TrialBook {
 public:
  /// `announce` is called as a launch begins, with 0, and with 1 as each of its trials ends.
  TrialBook(Trials& trials, results::Database& database, bool resume, std::function<void(Index)> announce);

  /// Those of the `stored` trials whose errors say something about the predictions of these candidates.
  std::vector<results::Trial> history(std::span<const results::Trial> stored,
                                      const std::vector<results::Candidate>& candidates) const;

  /// A second run of a configuration is stored as its confirmation.
  void run(std::span<results::Candidate* const> candidates, const Patience& patience);
  /// What it took if it has run, or else an estimate.
  double wait_seconds(const results::Candidate& candidate) const;

  Index launched() const { return launched_; }
  Index reused() const { return reused_; }

 private:
  const results::Trial* find_stored(const model::Settings& config, const Patience& patience) const;
  bool has_run(const model::Settings& config) const { return waited_.contains(to_string(config)); }
  void note_wait(const results::Trial& trial);

  Trials& trials_;
  results::Database& database_;
  std::function<void(Index)> announce_;
  std::string profile_;
  std::vector<results::Trial> earlier_;   ///< of this case, if it is resumed
  std::map<std::string, double> waited_;  ///< by configuration
  double lag_ = 1;                        ///< of the latest wait behind its estimate
  Index launched_ = 0;
  Index reused_ = 0;
};

}  // namespace catune::tuner
