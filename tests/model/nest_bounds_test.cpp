#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <numeric>
#include <set>
#include "support/catch.hpp"

#include <catune/model/bounds/nest_bounds.hpp>
#include <catune/model/bounds/products.hpp>
#include <catune/model/random.hpp>

namespace catune::test {
namespace {

using model::Index;
using model::LoopNest;

LoopNest nest_of(std::string_view statement, const std::vector<Index>& ranges) {
  std::vector<std::string> words;
  words.reserve(ranges.size());
  for (const Index range : ranges) words.push_back(fmt::format("{}={}", "ijklm"[words.size()], range));
  return model::read_loop_nest(statement, words);
}

LoopNest product(Index i, Index j, Index k) { return nest_of("C[i,j] += A[i,k] * B[k,j]", {i, j, k}); }

/// The same numbers in every run.
struct Dice {
  std::uint64_t count = 0;
  Index below(Index end) { return static_cast<Index>(model::mix(24, ++count) % end); }
};

/// Up to five references to up to four arrays, which together use every loop.
LoopNest random_nest(Dice& dice, const std::vector<Index>& ranges) {
  const auto loop = [&] { return "ijklm"[dice.below(std::ssize(ranges))]; };
  while (true) {
    std::string statement = fmt::format("R[{},{}] += 1", loop(), loop());
    for (Index left = 1 + dice.below(4); left > 0; --left) {
      const Index array = dice.below(3);
      statement += fmt::format(" * A{}", array);
      for (Index axis = 0; axis <= array; ++axis) statement += fmt::format("[{}]", loop());
    }
    const std::string_view loops = std::string_view("ijklm").substr(0, ranges.size());
    if (std::ranges::all_of(loops, [&](char name) { return statement.find(name) != std::string::npos; }))
      return nest_of(statement, ranges);
  }
}

/// The entries of each array that some iterations touch. They are the bits of `set`, the first loop fastest.
std::vector<double> touched_by(unsigned set, const LoopNest& nest) {
  std::vector<double> counts;
  for (const LoopNest::Array& array : nest.arrays) {
    std::set<Index> entries;
    for (unsigned left = set; left != 0; left &= left - 1) {
      std::vector<Index> point;
      for (Index rest = std::countr_zero(left); const LoopNest::Loop& loop : nest.loops) {
        point.push_back(rest % loop.range);
        rest /= loop.range;
      }
      for (const auto& reference : array.references) {
        Index entry = 0;
        for (const std::size_t loop : reference) entry = 10 * entry + point[loop];
        entries.insert(entry);
      }
    }
    counts.push_back(static_cast<double>(entries.size()));
  }
  return counts;
}

bool is_near(double value, double expected, double share = 1e-6) {
  return std::abs(value - expected) <= share * std::max(std::abs(expected), 1.0);
}

TEST_CASE("no set of a small nest's iterations does more with its entries than the bounds allow") {
  Dice dice;
  for (int trial = 0; trial < 12; ++trial) {
    const LoopNest nest = trial == 0 ? product(2, 3, 2) : random_nest(dice, {2, 3, 2});
    std::vector<double> fewest(13, HUGE_VAL), fewest_of_each = fewest;
    for (unsigned set = 1; set < 1U << 12; ++set) {
      const std::vector<double> counts = touched_by(set, nest);
      const int size = std::popcount(set);
      fewest[size] = std::min(fewest[size], std::accumulate(counts.begin(), counts.end(), 0.0));
      fewest_of_each[size] = std::min(fewest_of_each[size], std::ranges::max(counts));
    }
    for (int size = 1; size <= 12; ++size) {
      CAPTURE(trial, size);
      CHECK(model::fewest_entries(nest, size) <= fewest[size] + 1e-9);
      CHECK(model::most_reuse(nest, fewest_of_each[size]).iterations >= size - 1e-9);
    }
    if (trial == 0) CHECK(is_near(model::fewest_entries(nest, 8), fewest[8]));
  }
}

TEST_CASE("a tile of a random nest fits, and attains the bound but for the references that may coincide") {
  Dice dice;
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<Index> ranges(2 + dice.below(4));
    for (Index& range : ranges) range = (Index{8} << dice.below(16)) + dice.below(7);
    const LoopNest nest = random_nest(dice, ranges);
    const Index ranks = 2 + dice.below(60);
    const double work = nest.iterations() / static_cast<double>(ranks);
    const double memory = 8 + 1.5 * nest.entries() / static_cast<double>(ranks);
    const model::NestBounds bounds = model::bounds_of(nest, ranks, memory);
    const model::NestBound& unlimited = bounds.at_any_memory;
    const model::NestBound limited = bounds.in_memory.value_or(model::NestBound{});
    CAPTURE(trial);

    double volume = 1, references = 1;
    for (const double side : unlimited.tile.sides) volume *= side;
    for (const LoopNest::Array& array : nest.arrays)
      references = std::max(references, static_cast<double>(array.references.size()));
    CHECK(is_near(volume, work));
    CHECK(unlimited.tile.entries <= 1.001 * references * model::fewest_entries(nest, work));
    CHECK(unlimited.tile.entries >= 0.999 * unlimited.touched.at(nest, ranks, 1));
    CHECK(unlimited.tile.entries <= 5.001 * unlimited.touched.at(nest, ranks, 1));
    CHECK(limited.tile.entries <= memory * (1 + 1e-9));
    CHECK(limited.traffic.words >= unlimited.traffic.words);
  }
}

TEST_CASE("the nest of a product gives the dense product's bound, whichever sides are short") {
  Dice dice;
  for (int trial = 0; trial < 200; ++trial) {
    const auto side = [&] { return (Index{16} << dice.below(14)) + dice.below(16); };
    const std::array sides{side(), side(), side()};
    const Index ranks = 1 + dice.below(Index{2} << dice.below(12));
    CAPTURE(sides, ranks);
    const LoopNest nest = product(sides[0], sides[2], sides[1]);
    CHECK(is_near(model::bounds_of(nest, ranks, {}).at_any_memory.traffic.words,
                  model::dense_product_bound(sides, 1, ranks, ranks, 1e30).traffic.words));
  }
}

TEST_CASE(
    "in little memory the nest of a product gives 2 n^3 / (p sqrt M), and c ends at the cube root of p") {
  const Index n = 1 << 20, ranks = 1 << 24;
  const LoopNest nest = product(n, n, n);
  const double memory = 3.0 * n * n / ranks;
  const model::NestBounds bounds = model::bounds_of(nest, ranks, memory);
  const model::NestBound limited = bounds.in_memory.value_or(model::NestBound{});
  const model::Traffic known = model::dense_product_bound({n, n, n}, 1, ranks, ranks, memory).traffic;
  CHECK(limited.traffic.words >= known.words);
  CHECK(is_near(limited.traffic.words, known.words, 1e-4));
  CHECK(is_near(limited.traffic.messages, known.messages, 1e-4));
  CHECK(is_near(limited.tile.sides[1], 256));
  CHECK(is_near(bounds.largest_useful_c, 256));
  CHECK(to_string(limited.touched, nest) == "i j k / (p M^(1/2))");
  CHECK(to_string(bounds.at_any_memory.touched, nest) == "(i j k / p)^(2/3)");

  const LoopNest with_p = model::read_loop_nest("y[p] += x[q]", std::vector<std::string>{"p=99", "q=99"});
  CHECK(to_string(model::bounds_of(with_p, 4, {}).at_any_memory.touched, with_p) == "(p q / ranks)^(1/2)");

  const LoopNest flat = product(n, n, 4);
  CHECK(to_string(model::bounds_of(flat, 64, {}).at_any_memory.touched, flat) == "i j / p");
  CHECK(is_near(model::bounds_of(flat, 64, {}).largest_useful_c, 1));
}

TEST_CASE("the nests of tuples give equations 3.4, 4.2 and 4.16 of the thesis") {
  const double n = 1 << 24, p = 1 << 16, c = 4, memory = c * n / p;
  std::string members = "X[i]";
  for (int k = 2; k <= 5; ++k) {
    members += fmt::format(", X[{}]", "ijklm"[k - 1]);
    for (const double f : {1.0, 0.125}) {
      CAPTURE(k, f);
      LoopNest nest = nest_of(fmt::format("F[i] += force({})", members), std::vector<Index>(k, 1 << 24));
      nest.share = std::pow(f, k - 1);
      const model::NestBounds bounds = model::bounds_of(nest, 1 << 16, memory);
      const double words = bounds.in_memory.value_or(model::NestBound{}).touched.at(nest, 1 << 16, memory);
      CHECK(is_near(words, n * std::pow(f, k - 1) * std::pow(p, k - 2) / std::pow(c, k - 1)));
      CHECK(is_near(words / memory, std::pow(f * p, k - 1) / std::pow(c, k)));
      CHECK(is_near(bounds.largest_useful_c, std::pow(f * p, (k - 1.0) / k)));
    }
  }
}

TEST_CASE("a statement reads the same however it is spelled") {
  const double words = model::bounds_of(product(64, 32, 16), 8, {}).at_any_memory.traffic.words;
  for (const char* statement : {"C[i][j] = C[i][j] + 1e-3 * α * A[i][k] * B[k][j];",
                                "if (a.v[i,k] != 0.) c->v[i,j] += a.v[i,k] * b[k].v[j]",
                                "\tc [ i , j ]=min(c[i,j], a_1[i,k] + b[j,k])\r\n"})
    CHECK(is_near(model::bounds_of(nest_of(statement, {64, 32, 16}), 8, {}).at_any_memory.traffic.words,
                  words));
}

TEST_CASE("an array has no more entries than its references can reach") {
  CHECK(nest_of("y[i] += A[i,i] * x[j]", {100, 10}).entries() == 210);
  LoopNest sparse = nest_of("y[i] += A[i,j] * x[j]", {1024, 1024});
  sparse.share = 1.0 / 256;
  CHECK(sparse.entries() == 6 * 1024);
}

TEST_CASE("a nest to which the bounds do not apply is refused with the cause") {
  for (const auto& [statement, cause] : std::vector<std::pair<std::string, std::string>>{
           {"u[i,j] = u[i-1,j] + u[i+1,j]", "the index 'i-1' of u is not one loop"},
           {"y[i] += x[col[i,j]]", "of x is not one loop"},
           {"y[i] += A[i,] * x[j]", "the index '' of A"},
           {"y[i] += A(i,j) * x[j]", "loop i stands outside square brackets"},
           {"y[i] += A[i,k] * x[j]", "loop k has no range"},
           {"y[i] += x[i]", "loop j indexes no array"},
           {"y[i] += A[i,j] * A[j]", "A is used with 2 and with 1 indices"},
           {"y[i] += x[j", "the bracket after x is not closed"},
           {"y[i] += (x)[j]", "belongs to no array"},
           {"y[i] = 0; y[i] += x[j]", "one statement"},
           {"y[i] += x[j]\nz[i] += y[i]", "one statement"},
           {"y[i] += x[j]  # was z[j]", "'# was z[j]' may be a comment"},
           {"y[i] += x[j] // z[j]", "may be a comment"},
           {"y[i] += A.T[i,j]", "write A with its indices swapped"},
           {"y[i] <= x[j]", "expected a statement"},
           {"y[i] * x[j]", "expected a statement"},
           {"", "expected a statement"}}) {
    const std::string& text = statement;
    CHECK_THROWS_WITH(nest_of(text, {8, 8}), says(cause));
  }
  CHECK_THROWS_WITH(model::bounds_of(product(2, 2, 2), 9, {}), says("8 iterations are too few for 9 ranks"));
  CHECK_THROWS_WITH(model::bounds_of(product(8, 8, 8), 4, 47), says("at least 48 words"));
}

}  // namespace
}  // namespace catune::test
