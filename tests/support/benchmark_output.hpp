// Made-up output of OSU's and Intel's benchmarks.
#pragma once

#include <fmt/format.h>

#include <functional>
#include <string>

namespace catune::test {

/// What a row shows for a message of so many bytes.
using Law = std::function<double(double)>;

inline std::string osu_output(std::string_view title, std::string_view column, const Law& value) {
  std::string text =
      fmt::format("# OSU MPI {} Test v7.4\n# Datatype: MPI_CHAR.\n# Size    {}\n", title, column);
  for (int bytes = 1; bytes <= 1 << 20; bytes *= 2)
    text += fmt::format("{:<10}{:>18.2f}\n", bytes, value(bytes));
  return text;
}

inline std::string osu_latency(double microseconds, double bytes_per_microsecond = 1e4) {
  return osu_output("Latency", "Latency (us)",
                    [=](double bytes) { return microseconds + bytes / bytes_per_microsecond; });
}

/// The mean rank takes half as long as the slowest.
inline std::string imb_output(std::string_view name, int ranks, const Law& slowest,
                              int most_bytes = 1 << 20) {
  std::string text = fmt::format(
      "#----\n# Benchmarking {} \n# #processes = {} \n#----\n"
      "  #bytes #repetitions  t_min[usec]  t_max[usec]  t_avg[usec]\n  0 1000 0.04 0.24 0.07\n",
      name, ranks);
  for (int bytes = 4; bytes <= most_bytes; bytes *= 2)
    text += fmt::format("{:8} 1000 0.01 {:12.2f} {:12.2f}\n", bytes, slowest(bytes), slowest(bytes) / 2);
  return text;
}

}  // namespace catune::test
