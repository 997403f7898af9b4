// What a column of timings looks like by itself: the words of its heading, and the kind of its values.
#pragma once

#include <catune/tuner/timings/file.hpp>

namespace catune::tuner::timings {

// Words that headings have in this field.
inline constexpr std::string_view problem_words =
    "n m k nx ny nz size input case problem dataset data graph matrix mesh steps timesteps epochs iterations "
    "iters "
    "bytes rows cols columns nnz atoms particles neurons cells elements dofs zones points precision "
    "operation "
    "benchmark system platform arch series tolerance resolution density dt";
inline constexpr std::string_view parameter_words =
    "block blocksize tile nb panel chunk algorithm method variant backend library build version compiler "
    "solver c "
    "grid depth halo layout order unroll buffer batch px py pz pr pc";
inline constexpr std::string_view repetition_words = "run rep reps repetition repeat trial sample seed";
inline constexpr std::string_view outcome_words =
    "sent received memory mem rss flops gflops tflops rate bandwidth throughput speedup efficiency error "
    "residual "
    "joules watts percent per";
inline constexpr std::string_view time_words =
    "time seconds secs sec runtime walltime wall elapsed duration latency total t";
inline constexpr std::string_view statistic_words =
    "mean avg average median min max std stddev elapsed wall cpu user sys";
inline constexpr std::string_view total_words =
    "total wall walltime elapsed runtime duration latency overall";
inline constexpr std::string_view bookkeeping_words =
    "id jobid jobname job date timestamp start end submit host hostname nodelist user account maxrss";
inline constexpr std::array<std::pair<std::string_view, std::string_view>, 4> phase_words{
    {{"idle", "wait barrier idle sync imbalance"},
     {"collective", "allreduce reduce alltoall allgather gather scatter bcast broadcast collective"},
     {"shift", "comm communication exchange halo shift send recv sendrecv"},
     {"compute", "compute computation comp calc force kernel"}}};

/// Whether the heading has one of the words, which are parted by spaces. A single letter counts only as the
/// whole heading.
bool has_word(const std::string& heading, std::string_view words);

std::size_t distinct_cells(const RawColumn& column);
/// Whether every cell has a whole number.
bool is_whole(const RawColumn& column);
/// Settings are whole numbers, or are round and recur.
bool looks_measured(const RawColumn& column);
bool is_named_as_time(const RawColumn& column);
/// Of a column of times, in seconds; NaN where a cell has none.
std::vector<double> seconds_of(const RawColumn& column);
/// "failure" for the state or exit code of a job, "success" for a flag, and else empty.
std::string outcome_meaning(const RawColumn& column);

}  // namespace catune::tuner::timings
