#include <catune/kernels/local/matrix/dense_product.hpp>
#include <catune/kernels/local/matrix/scan.hpp>
#include <catune/kernels/local/matrix/sparse_product.hpp>

#include <limits>

#include "fixtures.hpp"

using namespace catune::kernels;
using namespace catune::test;

namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

struct Shape {
  std::int64_t rows, inner, cols, nonzeros;
  double skew = 1;  // above 1, nonzeros crowd into the first rows
};

std::vector<Nonzero> random_entries(Shape shape, std::uint32_t first_row, std::uint32_t first_col,
                                    Random& random) {
  std::vector<Nonzero> entries(shape.nonzeros);
  for (Nonzero& entry : entries) {
    const double place = std::pow(std::uniform_real_distribution<>()(random), shape.skew);
    entry = {first_row + static_cast<std::uint32_t>(place * shape.rows),
             first_col + static_cast<std::uint32_t>(random() % shape.inner),
             static_cast<double>(random() % 19) - 9};
  }
  std::sort(entries.begin(), entries.end(),
            [](Nonzero p, Nonzero q) { return p.row != q.row ? p.row < q.row : p.col < q.col; });
  return entries;
}

std::vector<ProductTuning> every_tuning() {
  std::vector<ProductTuning> tunings = tuning_choices();
  tunings.insert(tunings.end(), {{13, true}, {13, false}, {1000, true}, {64, true, true}});
  return tunings;
}

void check_sparse(Shape shape, Layout layout, const std::vector<ProductTuning>& tunings = every_tuning()) {
  CAPTURE(shape.rows, shape.inner, shape.cols, shape.nonzeros, layout.offset, layout.gap);
  Random random(shape.rows + shape.cols);
  // Indices past 2^31 catch any signed 32-bit arithmetic.
  const std::uint32_t first_row = 4'000'000'000, first_col = 3'000'000'000;
  const std::vector<Nonzero> entries = random_entries(shape, first_row, first_col, random);
  const SparseView a{entries, first_row, first_col};
  Guarded b(shape.inner, shape.cols, layout, random), before(shape.rows, shape.cols, layout, random);

  for (const Update update : {Update::accumulate, Update::overwrite}) {
    if (update == Update::overwrite) before.fill(not_a_number);
    Guarded expected = before, c = before;
    multiply_reference(a, b.view(), expected.view(), update);
    for (const ProductTuning tuning : tunings) {
      CAPTURE(update, tuning.panel_width, tuning.pack);
      Guarded scratch(1, scratch_words(shape.inner, shape.cols, tuning), layout, random);
      std::vector<Nonzero> ordered = entries;
      if (tuning.in_strips) prepare(ordered, shape.cols, tuning);
      on_every_setup([&] {
        c = before;
        multiply({ordered, first_row, first_col}, b.view(), c.view(), update, tuning, scratch.first_row());
        REQUIRE(c == expected);
        REQUIRE(scratch.margins_intact());
      });
    }
  }
}

}  // namespace

TEST_CASE("the reference products match ones worked out on paper") {
  const std::vector<double> a{1, 2, 0, 0, 0, 3}, b{1, 2, 3, 4};
  const std::vector<Nonzero> entries{{10, 20, 1}, {10, 21, 2}, {12, 21, 3}};
  std::vector<double> c(6, 1);
  multiply_reference({entries, 10, 20}, {b.data(), 2, 2, 2}, {c.data(), 3, 2, 2}, Update::accumulate);
  CHECK(c == std::vector<double>{8, 11, 1, 1, 10, 13});
  multiply_reference({a.data(), 3, 2, 2}, {b.data(), 2, 2, 2}, {c.data(), 3, 2, 2}, Update::overwrite);
  CHECK(c == std::vector<double>{7, 10, 0, 0, 9, 12});
  multiply_transposed_reference({a.data(), 2, 3, 3}, {b.data(), 2, 2, 2}, {c.data(), 3, 2, 2});
  CHECK(c == std::vector<double>{1, 2, 2, 4, 9, 12});
}

TEST_CASE("the sparse product is right at every width") {
  for (std::int64_t cols = 0; cols <= 137; ++cols) check_sparse({9, 7, cols, 17}, {cols % 8, cols % 3});
  for (const std::int64_t cols : {8, 16, 64, 256, 391}) check_sparse({9, 7, cols, 17}, {});
}

TEST_CASE("the sparse product is right on empty, hypersparse and skewed blocks") {
  for (const Shape shape : std::initializer_list<Shape>{{0, 0, 0, 0},
                                                        {0, 5, 3, 0},
                                                        {5, 0, 3, 0},
                                                        {1, 1, 1, 1},
                                                        {2100, 4, 128, 0},
                                                        {2100, 16, 128, 40},
                                                        {1, 900, 131, 2100},
                                                        {301, 203, 72, 4000, 6},
                                                        {301, 203, 40, 7000},
                                                        {700, 500, 7, 38000}}) {
    check_sparse(shape, {});
    check_sparse(shape, {3, 5});
  }
}

TEST_CASE("the sparse product is right in strips, whole, partial or empty") {
  for (const std::int64_t nonzeros : {2, 9000})
    check_sparse({40, 4 * strip_rows + 5, 75, nonzeros}, {1, 3}, {{64, true, true}, {16, false, true}});
  CHECK(default_tuning(4096 * 164, 4096, 4096, 1024).in_strips);
  CHECK_FALSE(default_tuning(16384 * 41, 16384, 16384, 256).in_strips);
}

TEST_CASE("the sparse product is right when it prefetches B and streams C") {
  check_sparse({7800, 2500, 136, 5000, 2}, {}, {{4096, false}, {32, true}});
  for (const std::int64_t nonzeros : {64, 65, 300})
    check_sparse({50, 50000, 7, nonzeros}, {1, 1}, {{4096, false}});
}

namespace {

/// The form must be taken, and give the reference's result through its own columns of C alone.
void check_sliced(const std::vector<Nonzero>& entries, std::uint32_t first, Shape shape, Layout layout) {
  CAPTURE(shape.rows, shape.inner, shape.cols, entries.size(), layout.offset, layout.gap);
  Random random(shape.cols);
  std::vector<Nonzero> sliced = entries;
  REQUIRE(prepare(sliced, std::min(shape.cols, widest_sliced)));
  Guarded b(shape.inner, shape.cols, layout, random), before(shape.rows, shape.cols, layout, random);
  for (const Update update : {Update::accumulate, Update::overwrite}) {
    if (update == Update::overwrite) before.fill(not_a_number);
    Guarded expected = before, c = before;
    multiply_reference({entries, first, first}, b.view(), expected.view(), update);
    on_every_setup([&] {
      c = before;
      multiply({sliced, first, first}, b.view(), c.view(), update, {4096, false}, {});
      REQUIRE(c == expected);
    });
  }
}

}  // namespace

TEST_CASE("the sparse product of floats is the reference's, at every width and in both forms") {
  constexpr std::int64_t side = 48;
  for (std::int64_t words = 1; words <= 137; words += words < 36 ? 1 : 25) {
    Random random(words);
    // Diagonals, and then random rows. All values are small integers, so that floats are exact.
    std::vector<Nonzero> entries;
    for (std::uint32_t i = 0; i < 16 * 6; ++i) entries.push_back({i / 6, i / 6 + i % 6, 1.0 + i % 7});
    std::ranges::copy(random_entries({side - 16, side, words, 500}, 16, 0, random),
                      std::back_inserter(entries));
    std::vector<double> b(side * 2 * words), expected(b.size(), 1);
    for (double& value : b) value = static_cast<double>(random() % 19) - 9;
    multiply_reference({entries, 0, 0}, {b.data(), side, 2 * words, 2 * words},
                       {expected.data(), side, 2 * words, 2 * words}, Update::accumulate);
    const auto in_words = [](const std::vector<double>& values) {
      const std::vector<float> floats(values.begin(), values.end());
      std::vector<double> all(values.size() / 2);
      std::memcpy(all.data(), floats.data(), floats.size() * sizeof(float));
      return all;
    };
    for (Nonzero& entry : entries) entry.value = float_pair(entry.value);
    for (const bool is_sliced : {false, true}) {
      CAPTURE(words, is_sliced);
      if (is_sliced) REQUIRE(prepare(entries, 1));
      on_every_setup([&] {
        std::vector<double> c = in_words(std::vector<double>(b.size(), 1));
        multiply({entries, 0, 0, true}, {in_words(b).data(), side, words, words},
                 {c.data(), side, words, words}, Update::accumulate, {4096, false}, {});
        REQUIRE(c == in_words(expected));
      });
    }
  }
}

TEST_CASE("the sliced product is right at every width, with and without gaps") {
  constexpr std::uint32_t first = 4'000'000'000;
  for (std::int64_t cols = 1; cols <= widest_sliced + 3; ++cols) {
    Random random(cols);
    // Rows 0 to 2 are empty, 3 to 22 are diagonals, and those from 30 on are random.
    std::vector<Nonzero> entries;
    for (std::uint32_t row = 3; row < 23; ++row) {
      for (const std::uint32_t offset : {0, 1, 9})
        entries.push_back({first + row, first + row + offset, static_cast<double>(random() % 9)});
    }
    const std::vector<Nonzero> rest =
        random_entries({24 + cols % 8, 60, cols, 900}, first + 30, first + 2, random);
    entries.insert(entries.end(), rest.begin(), rest.end());
    check_sliced(entries, first, {70, 70, cols}, {});
    check_sliced(entries, first, {70, 70, cols}, {cols % 8, 1 + cols % 3});
  }
}

TEST_CASE("the sliced product is right with long indices, distant rows and several threads") {
  Random random(2);
  check_sliced(random_entries({900, 200'000, 1, 9000}, 0, 0, random), 0, {900, 200'000, 1}, {});
  check_sliced(random_entries({5000, 70'000, 5, 60'000, 2}, 0, 0, random), 0, {5000, 70'000, 5}, {});
  std::vector<Nonzero> apart = random_entries({300, 50, 2, 3000}, 0, 0, random);
  for (Nonzero& entry : apart) entry.row *= 700;
  check_sliced(apart, 0, {210'000, 50, 2}, {});
  // So large a result is stored past the caches.
  check_sliced(apart, 0, {210'000, 50, 8}, {});
}

TEST_CASE("a block that cannot be sliced stays as it is") {
  std::vector<Nonzero> entries;
  for (std::uint32_t col = 0; col < 500; ++col) entries.push_back({7, col, 1});
  CHECK_FALSE(prepare(entries, 4));
  CHECK((entries.front().row == 7 && entries.back().col == 499));
  CHECK_FALSE(prepare({}, 4));
  Random random(1);
  entries = random_entries({64, 64, 1, 1000}, 0, 0, random);
  CHECK_FALSE(prepare(entries, widest_sliced + 1));
  REQUIRE(prepare(entries, 1));
  Guarded b(64, 1, {}, random), c(60, 1, {}, random);
  CHECK_THROWS_WITH(multiply({entries, 0, 0}, b.view(), c.view(), Update::overwrite, {8, false}, {}),
                    says("rows outside C"));
}

TEST_CASE("the sparse product rounds alike under every tuning and thread count") {
  Random random(5);
  std::vector<Nonzero> entries = random_entries({100, 90, 0, 3000}, 0, 0, random);
  for (Nonzero& entry : entries) entry.value /= 7;
  Guarded b(90, 99, {}, random), first(100, 99, {}, random), c = first;
  std::vector<double> scratch(scratch_words(90, 99, {64, true}));
  multiply({entries, 0, 0}, b.view(), first.view(), Update::overwrite, {1, false}, {});
  for (const int threads : {1, 2, 3, 5}) {
    use_threads(threads);
    for (const ProductTuning tuning : every_tuning()) {
      multiply({entries, 0, 0}, b.view(), c.view(), Update::overwrite, tuning, scratch);
      CHECK(c == first);
    }
  }
}

TEST_CASE("accumulating visits only the rows that have entries") {
  // With a stride of 0, four billion rows need the memory of one.
  const std::vector<Nonzero> entries{{0, 0, 2}, {3'999'999'999, 0, 3}};
  const double b = 10;
  double c = 1;
  multiply({entries, 0, 0}, {&b, 1, 1, 1}, {&c, 4'000'000'000, 1, 0}, Update::accumulate, {64, false}, {});
  CHECK(c == 51);
}

TEST_CASE("tunings keep to the memory that the model assumes") {
  const std::vector<ProductTuning> choices = tuning_choices();
  CHECK(choices.size() <= 8);
  for (const std::int64_t inner : {0, 1, 256, 16384, 1 << 24}) {
    for (const std::int64_t cols : {0, 1, 9, 64, 65, 4096}) {
      for (const ProductTuning tuning : every_tuning()) {
        CHECK(scratch_words(inner, cols, tuning) <= inner * std::min<int>((cols + 7) / 8 * 8, 64) + 7);
      }
      for (const std::int64_t reuse : {0, 1, 2, 10, 200}) {
        const ProductTuning tuning = default_tuning(reuse * inner, 4096, inner, cols);
        CHECK(std::count(choices.begin(), choices.end(), tuning) == (tuning.in_strips ? 0 : 1));
        if (reuse <= 2) CHECK_FALSE(tuning.pack);
      }
    }
  }
}

TEST_CASE("the sparse product refuses arguments that do not fit") {
  Random random(1);
  Guarded b(4, 3, {}, random), c(4, 3, {}, random), wide(4, 5, {}, random);
  const std::vector<Nonzero> entries{{2, 1, 1}, {3, 3, 1}};
  const auto run = [&](std::int64_t first_row, Guarded& out, ProductTuning tuning) {
    multiply({entries, first_row, 0}, b.view(), out.view(), Update::overwrite, tuning, {});
  };
  CHECK_THROWS_WITH(run(0, wide, {8, false}), says("differ in width"));
  CHECK_THROWS_WITH(run(3, c, {8, false}), says("rows outside C"));
  CHECK_THROWS_WITH(run(-1, c, {8, false}), says("rows outside C"));
  CHECK_THROWS_WITH(run(0, c, {8, true}), says("scratch"));
  CHECK_THROWS_WITH(run(0, c, {0, false}), says("panel width"));
  CHECK_THROWS_WITH(multiply_reference({entries, 0, 2}, b.view(), c.view(), Update::overwrite),
                    says("columns outside B"));
}

TEST_CASE("the dense products match their references") {
  const auto [m, k, n] = GENERATE(table<int, int, int>(
      {{0, 0, 0}, {0, 3, 2}, {3, 0, 2}, {3, 2, 0}, {1, 1, 1}, {7, 1, 5}, {2, 300, 3}, {131, 67, 93}}));
  const Layout layout = GENERATE(Layout{}, Layout{1, 3});
  use_threads(GENERATE(1, 3));
  Random random(m);
  Guarded a(m, k, layout, random), tall(k, m, layout, random), b(k, n, layout, random);
  Guarded c(m, n, layout, random), expected = c;

  for (const Update update : {Update::accumulate, Update::overwrite}) {
    if (update == Update::overwrite) c.fill(not_a_number);
    multiply(a.view(), b.view(), c.view(), update);
    multiply_reference(a.view(), b.view(), expected.view(), update);
    CHECK(c == expected);
  }

  c.fill(not_a_number);
  multiply_transposed(tall.view(), b.view(), c.view());
  multiply_transposed_reference(tall.view(), b.view(), expected.view());
  CHECK(c == expected);

  Guarded gram(m, m, layout, random), expected_gram = gram;
  gram.fill(not_a_number);
  symmetric_product(tall.view(), gram.view());
  multiply_transposed_reference(tall.view(), tall.view(), expected_gram.view());
  CHECK(gram == expected_gram);

  gram.fill(not_a_number);
  symmetric_product_of_rows(a.view(), gram.view());
  multiply_by_transposed_reference(a.view(), a.view(), expected_gram.view());
  CHECK(gram == expected_gram);

  Guarded wide(n, k, layout, random);
  c.fill(not_a_number);
  multiply_by_transposed(a.view(), wide.view(), c.view());
  multiply_by_transposed_reference(a.view(), wide.view(), expected.view());
  CHECK(c == expected);

  // These sums of small integers are exact in single precision too.
  std::vector<float> single(m * n, -1);
  multiply_by_transposed({a.narrowed().data(), m, k, k}, {wide.narrowed().data(), n, k, k},
                         MatrixView<float>{single.data(), m, n, n});
  CHECK(single == expected.narrowed());
}

TEST_CASE("the scans match their references") {
  Random random(1);
  on_every_setup([&] {
    for (const std::int64_t cols : {0, 1, 7, 8, 16, 17, 33, 100}) {
      Guarded a(5, cols, {1, 3}, random), b(1, cols, {}, random);
      for (const float floor : {-1.0F, 0.0F, 60.0F, 97.0F, 100.0F}) {
        std::vector<MatrixIndex> found{{9, 9}}, expected;
        find_above_reference(a.view(), floor, expected);
        find_above(a.view(), floor, found);
        REQUIRE(found == expected);
        find_above(MatrixView<const float>{a.narrowed().data(), 5, cols, cols}, floor, found);
        REQUIRE(found == expected);
      }
      REQUIRE(inner_product(a.first_row(), b.first_row()) ==
              inner_product_reference(a.first_row(), b.first_row()));
    }
  });
}

TEST_CASE("the dense products refuse arguments that do not fit") {
  double word = 0;
  const MatrixView<double> one{&word, 1, 1, 1}, wide{&word, 1, 2, 2}, folded{&word, 1, 2, 1};
  CHECK_THROWS_WITH(multiply(wide, one, one, Update::overwrite), says("C = AB"));
  CHECK_THROWS_WITH(multiply_transposed(wide, one, one), says("C = A'B"));
  CHECK_THROWS_WITH(symmetric_product(wide, one), says("C = A'A"));
  CHECK_THROWS_WITH(multiply(one, folded, wide, Update::overwrite), says("stride"));
  if (use_threads(1).blas.find("USE64BITINT") == std::string::npos) {
    const MatrixView<double> vast{&word, 1, 1, std::int64_t{1} << 31};
    CHECK_THROWS_AS(multiply(vast, one, one, Update::overwrite), std::overflow_error);
  }
}

TEST_CASE("products of floats are summed in double") {
  const auto [rows, inner, cols] =
      GENERATE(table<int, int, int>({{3, 0, 2}, {0, 4, 2}, {7, 5, 9}, {530, 3, 515}, {5, 40000, 3}}));
  CAPTURE(rows, inner, cols);
  // Each run's sum is a whole number that a float holds, but the longest sums of squares are not.
  Random random(rows);
  Guarded a(inner, rows, {}, random), b(inner, cols, {}, random);
  const std::vector<float> a_floats = a.narrowed(), b_floats = b.narrowed();
  const MatrixView<const float> left{a_floats.data(), inner, rows, rows};

  Guarded expected(rows, cols, {1, 2}, random), c = expected;
  multiply_transposed_reference(a.view(), b.view(), expected.view());
  multiply_transposed(left, {b_floats.data(), inner, cols, cols}, c.view());
  CHECK(c == expected);

  Guarded expected_square(rows, rows, {1, 2}, random), square = expected_square;
  multiply_transposed_reference(a.view(), a.view(), expected_square.view());
  symmetric_product(left, square.view());
  CHECK(square == expected_square);
}
