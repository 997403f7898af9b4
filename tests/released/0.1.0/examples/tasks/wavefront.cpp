// Counts the paths through a grid. Each cell is a task that waits for the cells above it and to its left.
#include <cstdio>
#include <vector>

#include <catune/tasks/tasks.hpp>

int main() {
  constexpr std::uint32_t side = 17;
  std::vector<catune::tasks::Edge> edges;
  for (std::uint32_t cell = 0; cell < side * side; ++cell) {
    if (cell % side > 0) edges.push_back({cell - 1, cell});
    if (cell >= side) edges.push_back({cell - side, cell});
  }

  std::vector<long> paths(side * side, 1);
  const auto count = [&](std::uint32_t cell, int /*thread*/) {
    if (cell % side > 0 && cell >= side) paths[cell] = paths[cell - 1] + paths[cell - side];
  };
  catune::tasks::run(side * side, edges, count, {.threads = 4});
  std::printf("%ld paths\n", paths.back());

  const catune::tasks::Forecast forecast =
      catune::tasks::predict(std::vector(paths.size(), 1.0), edges, {.threads = 4});
  std::printf("4 threads take %g steps; %ld would take %g\n", forecast.time,
              static_cast<long>(forecast.sufficient_threads), forecast.critical_path);
  return paths.back() == 601080390 ? 0 : 1;  // 32 choose 16
}
