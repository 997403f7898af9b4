#include <catune/tuner/failures.hpp>

#include <fmt/format.h>

#include <charconv>

namespace catune::tuner {

bool would_fail_again(const results::Candidate& stored, double timeout_seconds) {
  const std::string& failure = stored.failure;
  if (failure.starts_with(timed_out)) {
    double had_seconds = 0;
    std::from_chars(failure.data() + timed_out.size(), failure.data() + failure.size(), had_seconds);
    return had_seconds >= timeout_seconds;
  }
  return !failure.empty() && !failure.starts_with(given_up) && !failure.starts_with(job_ended) &&
         !failure.starts_with(budget_spent);
}

std::string kept_failures_note(model::Index count) {
  return fmt::format("{} that failed before {} not run again; --retry-failed does that", count,
                     count == 1 ? "is" : "are");
}

}  // namespace catune::tuner
