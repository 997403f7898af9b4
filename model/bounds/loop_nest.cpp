#include <catune/model/bounds/loop_nest.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include <catune/model/error.hpp>
#include <catune/model/keys/keys.hpp>

namespace catune::model {
namespace {

/// Bytes beyond ASCII count as letters, so that names may be Greek.
bool is_in_name(char c) {
  return c == '_' || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
         (c & 0x80) != 0;
}

bool is_loop_name(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, is_in_name) && (text[0] < '0' || text[0] > '9');
}

std::string_view without_blanks(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::vector<LoopNest::Loop> read_loops(std::span<const std::string> ranges) {
  if (ranges.size() > LoopNest::most_loops)
    throw UsageError(
        fmt::format("there are {} loops, and the most is {}", ranges.size(), LoopNest::most_loops));
  std::vector<LoopNest::Loop> loops;
  for (const std::string& word : ranges) {
    const std::string name = word.substr(0, word.find('='));
    if (name == word || !is_loop_name(name)) {
      throw UsageError(fmt::format(
          "expected a loop and its range, such as i=4096, not '{}'; put the statement in quotes", word));
    }
    if (std::ranges::count(loops, name, &LoopNest::Loop::name) > 0)
      throw UsageError(fmt::format("the range of {} is given twice", name));
    const Key range{.name = name, .least = 1, .most = 1e15};
    loops.push_back({name, std::get<Index>(parse_value(range, word.substr(name.size() + 1)))});
  }
  return loops;
}

class StatementReader {
 public:
  StatementReader(std::string_view statement, LoopNest& nest) : rest_(statement), nest_(nest) {}

  void read() {
    bool assigned = false;
    while (!(rest_ = without_blanks(rest_)).empty()) {
      if (is_in_name(rest_[0])) {
        read_name(!assigned);
        continue;
      }
      if (starts_with_any({"==", "!=", "<=", ">="})) {
        rest_.remove_prefix(2);
        continue;
      }
      // Some of these are operators in another language, so what follows can be neither read nor dropped.
      if (starts_with_any({"#", "//", "/*", "!"}))
        throw UsageError(
            fmt::format("'{}' may be a comment; leave it out", rest_.substr(0, rest_.find('\n'))));
      if (starts_with_any({"[", "]"}))
        throw UsageError(fmt::format("the bracket at '{}' belongs to no array", rest_));
      if ((rest_[0] == ';' && rest_.size() > 1) || (rest_[0] == '=' && assigned))
        throw UsageError("give one statement with one assignment, and not several");
      assigned = assigned || rest_[0] == '=';
      rest_.remove_prefix(1);
    }
    if (!assigned || nest_.arrays.empty())
      throw UsageError("expected a statement with arrays, such as 'C[i,j] += A[i,k] * B[k,j]'");
  }

 private:
  std::size_t loop_named(std::string_view name) const {
    return std::ranges::find(nest_.loops, name, &LoopNest::Loop::name) - nest_.loops.begin();
  }

  bool starts_with_any(std::initializer_list<std::string_view> starts) const {
    return std::ranges::any_of(starts, [&](std::string_view start) { return rest_.starts_with(start); });
  }

  std::string take_word() {
    std::string word(rest_.begin(), std::ranges::find_if_not(rest_, is_in_name));
    rest_ = without_blanks(rest_.substr(word.size()));
    return word;
  }

  void read_name(bool written) {
    std::string name = take_word();
    std::vector<std::size_t> indices;
    // Members belong to the array, as in p.x[i] or cell[i].x[j].
    while (starts_with_any({"[", ".", "->"})) {
      if (rest_[0] == '[') {
        read_brackets(name, indices);
        continue;
      }
      rest_.remove_prefix(rest_[0] == '.' ? 1 : 2);
      const std::string member = take_word();
      if (!indices.empty()) continue;
      if (member == "T")
        throw UsageError(fmt::format("in place of {0}.T, write {0} with its indices swapped", name));
      name += '.' + member;
    }
    if (!indices.empty()) {
      add_reference(name, indices, written);
    } else if (loop_named(name) < nest_.loops.size()) {
      // A(i,k) may be an array or a function, and the bounds differ.
      throw UsageError(fmt::format("loop {} stands outside square brackets; write arrays as A[i,k]", name));
    }
  }

  void read_brackets(const std::string& array, std::vector<std::size_t>& indices) {
    do {
      const std::size_t end = rest_.find_first_of(",]", 1);
      if (end == std::string_view::npos)
        throw UsageError(fmt::format("the bracket after {} is not closed", array));
      const std::string_view index = without_blanks(rest_.substr(1, end - 1));
      if (!is_loop_name(index)) {
        throw UsageError(
            fmt::format("the index '{}' of {} is not one loop, so the bounds do not apply; that rules out "
                        "stencils, convolutions and indirect indices",
                        index, array));
      }
      if (indices.emplace_back(loop_named(index)) == nest_.loops.size())
        throw UsageError(fmt::format("loop {0} has no range; give {0}=N", index));
      rest_.remove_prefix(end);
    } while (rest_[0] == ',');
    rest_ = without_blanks(rest_.substr(1));
  }

  void add_reference(const std::string& name, const std::vector<std::size_t>& indices, bool written) {
    const auto known = std::ranges::find(nest_.arrays, name, &LoopNest::Array::name);
    LoopNest::Array& array = known != nest_.arrays.end() ? *known : nest_.arrays.emplace_back();
    array.name = name;
    array.written = array.written || written;
    if (std::ranges::count(array.references, indices) > 0) return;
    if (!array.references.empty() && array.references[0].size() != indices.size()) {
      throw UsageError(fmt::format("{} is used with {} and with {} indices", name, array.references[0].size(),
                                   indices.size()));
    }
    if (++references_ > LoopNest::most_references || indices.size() > LoopNest::most_loops) {
      throw UsageError(fmt::format("a statement may have {} references to arrays, each with {} indices",
                                   LoopNest::most_references, LoopNest::most_loops));
    }
    array.references.push_back(indices);
  }

  std::string_view rest_;
  LoopNest& nest_;
  std::size_t references_ = 0;
};

}  // namespace

double LoopNest::iterations() const {
  double count = share;
  for (const Loop& loop : loops) count *= static_cast<double>(loop.range);
  return count;
}

double LoopNest::entries(const Array& array) const {
  double count = 1;
  for (std::size_t axis = 0; axis < array.references[0].size(); ++axis) {
    Index side = 1;
    for (const auto& reference : array.references) side = std::max(side, loops[reference[axis]].range);
    count *= static_cast<double>(side);
  }
  double reached = 0;
  for (const auto& reference : array.references) {
    double own = 1;
    for (const std::size_t loop : std::set<std::size_t>(reference.begin(), reference.end()))
      own *= static_cast<double>(loops[loop].range);
    reached += std::min(own, iterations());
  }
  return std::min(count, reached);
}

double LoopNest::entries() const {
  double count = 0;
  for (const Array& array : arrays) count += entries(array);
  return count;
}

LoopNest read_loop_nest(std::string_view statement, std::span<const std::string> ranges) {
  LoopNest nest{.loops = read_loops(ranges)};
  StatementReader(statement, nest).read();
  std::vector<bool> used(nest.loops.size());
  for (const LoopNest::Array& array : nest.arrays) {
    for (const auto& reference : array.references)
      for (const std::size_t loop : reference) used[loop] = true;
  }
  for (std::size_t loop = 0; loop < used.size(); ++loop) {
    if (!used[loop]) {
      throw UsageError(fmt::format("loop {} indexes no array; leave it out, for the bounds of one pass",
                                   nest.loops[loop].name));
    }
  }
  return nest;
}

}  // namespace catune::model
