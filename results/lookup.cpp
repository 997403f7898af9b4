#include <catune/results/lookup.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace catune::results {
namespace {

/// Other text, another file or a key on one side only: further than any two sizes are apart.
constexpr double unlike = 1000;
/// Zero has no logarithm. It stands this many doublings from every other number.
constexpr double from_zero = 10;

double doublings(double a, double b) {
  if (a == b) return 0;
  if (a <= 0 || b <= 0) return from_zero;
  return std::log2(std::max(a, b) / std::min(a, b));
}

/// Also of text such as "2048": a script that rewrites a table may quote its numbers.
std::optional<double> as_number(const model::Value& value) {
  const std::string text = model::to_string(value);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(number)) return std::nullopt;
  return number;
}

double problem_distance(const Case& where, const Query& query) {
  const bool by_digest = !where.input_digest.empty() && !query.input_digest.empty();
  double distance = by_digest && where.input_digest != query.input_digest ? unlike : 0;

  for (const auto& [key, asked] : query.problem) {
    const model::Value* found = where.problem.find(key);
    if (found == nullptr) {
      distance += unlike;
    } else if (!std::holds_alternative<std::string>(asked)) {
      const std::optional<double> number = as_number(*found);
      distance += number ? doublings(query.problem.real(key), *number) : unlike;
    } else if (*found != asked) {
      const bool names_file = std::count(query.file_keys.begin(), query.file_keys.end(), key) > 0;
      if (!(names_file && by_digest)) distance += unlike;
    }
  }
  for (const auto& entry : where.problem) {
    if (!query.problem.has(entry.first)) distance += unlike;
  }
  return distance;
}

double layout_distance(const Case& where, const Query& query) {
  return doublings(where.ranks, query.ranks) +
         doublings(where.threads, query.threads.value_or(where.threads)) +
         doublings(where.ranks_per_node, query.ranks_per_node.value_or(where.ranks_per_node));
}

}  // namespace

std::vector<Neighbour> nearest_entries(const Table& table, const Query& query) {
  struct Placed {
    double distance;
    const TableEntry* entry;
  };
  std::vector<Placed> placed;
  for (const TableEntry& entry : table.entries) {
    const Case& where = entry.where;
    if (where.kernel != query.kernel || (query.machine && where.machine != *query.machine)) continue;
    placed.push_back({problem_distance(where, query) + layout_distance(where, query), &entry});
  }
  // Sources are declared from the most trustworthy to the least.
  std::stable_sort(placed.begin(), placed.end(), [](const Placed& a, const Placed& b) {
    return std::pair(a.distance, a.entry->source) < std::pair(b.distance, b.entry->source);
  });

  std::vector<Neighbour> neighbours;
  neighbours.reserve(placed.size());
  for (const auto& [distance, entry] : placed) neighbours.push_back({entry, distance == 0});
  return neighbours;
}

}  // namespace catune::results
