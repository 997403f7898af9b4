// How the failures of trials are worded, and which of them another run would only repeat.
#pragma once

#include <string>
#include <string_view>

#include <catune/results/trial.hpp>

namespace catune::tuner {

/// How the failure begins of a trial that was ended because it was no longer worth waiting for.
inline constexpr std::string_view given_up = "cut off";
/// Of one that outlasted --timeout; the seconds follow.
inline constexpr std::string_view timed_out = "timed out after ";
/// Of one whose batch job ended under it.
inline constexpr std::string_view job_ended = "job ";
/// Of a program's that its search had no time left for.
inline constexpr std::string_view budget_spent = "the budget ran out";

/// Whether it failed by itself, and had at least this much time to do so.
bool would_fail_again(const results::Candidate& stored, double timeout_seconds);

/// For a search that has taken so many such failures from the database.
std::string kept_failures_note(model::Index count);

}  // namespace catune::tuner
