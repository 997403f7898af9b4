#include <fmt/format.h>

#include <numeric>
#include "api/runtime/matrices.hpp"
#include "support/catch.hpp"

#include <catune/model/order/partition.hpp>

using namespace catune;
using namespace catune::test;
using runtime::Order;
using runtime::Product;

namespace {

/// With factors beyond the limits of a search.
std::vector<model::Settings> every_layout(Index ranks, const std::string& problem) {
  const std::string keys = problem + " teams=adjacent,strided" + every_factor("c", ranks) +
                           every_factor("ca", ranks) + every_factor("cb", ranks);
  std::vector<model::Settings> all = Stated("spmm", keys).configurations(ranks);
  for (const std::string& more : {std::string("algorithm=outer"), fmt::format("grid_rows=1,{} c=1", ranks)}) {
    for (const model::Settings& config :
         Stated("spmm", fmt::format("{} {}", problem, more)).configurations(ranks))
      all.push_back(config);
  }
  return all;
}

}  // namespace

TEST_CASE("every layout and factor gives the product, call after call", "[product]") {
  on_ranks(all_sizes, [](const Ranks& ranks) {
    const Matrices m = Matrices{}.deal(ranks);
    for (const model::Settings& config : every_layout(ranks.size, "rows=23 inner=19 cols=7 density=0.3")) {
      INFO(ranks.size << " ranks, " << to_string(config));
      Product product = m.product(ranks, {.keys = to_string(config)});
      CHECK(m.multiplied_by(product, 0));
      CHECK(m.multiplied_by(product, 1));
      CHECK(product.choice().match == runtime::Match::given);
    }
  });
}

TEST_CASE("in single precision, every layout takes doubles or floats, and sends half the words",
          "[product]") {
  on_ranks({6, 4, 1}, [](const Ranks& ranks) {
    for (const auto& [cols, is_dense] : {std::pair<Index, bool>(7, false), {8, false}, {7, true}}) {
      const Matrices m = Matrices{.cols = cols}.deal(ranks);
      const std::vector<double> a = m.own_a(), b = m.own_b(1), c = m.own_c(1);
      const Stated stated("spmm", fmt::format("rows=23 inner=19 cols={} precision=single overlap=off {}",
                                              cols, is_dense ? "operands=dense-dense" : "density=0.3"));
      for (const model::Settings& config : stated.configurations(ranks.size)) {
        INFO(ranks.size << " ranks, " << cols << " columns, " << to_string(config));
        const runtime::Options options{.keys = "precision=single " + to_string(config)};
        Product product =
            is_dense ? Product(ranks.comm, {a, m.a_rows.size(), m.inner}, m.b_rows.size(), cols, options)
                     : m.product(ranks, options);
        CHECK(m.multiplied_by(product));
        const std::vector<float> given(b.begin(), b.end());
        std::vector<float> found(c.size(), NAN);
        product.multiply_single({given, m.b_rows.size(), cols}, {found, m.a_rows.size(), cols});
        CHECK(found == std::vector<float>(c.begin(), c.end()));
      }
    }
    const Matrices m = Matrices{.cols = 8}.deal(ranks);
    const auto words_with = [&](const std::string& keys) {
      Product product =
          m.product(ranks, {.keys = "algorithm=needed ca=1 cb=1 send=rows partition=even " + keys});
      CHECK(m.multiplied_by(product));
      return product.profile().words.max;
    };
    CHECK(2 * words_with("precision=single") == words_with(""));
    std::vector<float> b(m.b_rows.size() * 8), c(m.a_rows.size() * 8);
    CHECK_THROWS_WITH(m.product(ranks).multiply_single({b, m.b_rows.size(), 8}, {c, m.a_rows.size(), 8}),
                      says("needs precision=single"));
  });
}

TEST_CASE("a matrix may be cut by its nonzeros, or permuted", "[product]") {
  on_ranks({6, 4, 3}, [](const Ranks& ranks) {
    const Matrices m = Matrices{.rows = 17, .inner = 29, .cols = 11}.deal(ranks);
    const Stated stated("spmm",
                        "rows=17 inner=29 cols=11 density=0.3 overlap=off partition=even,nonzeros "
                        "order=none,random");
    for (const model::Settings& config : stated.configurations(ranks.size)) {
      INFO(ranks.size << " ranks, " << to_string(config));
      if (config.is("partition", "even") && config.is("order", "none")) continue;
      Product product = m.product(ranks, {.keys = to_string(config)});
      CHECK(m.multiplied_by(product));
    }
  });
}

TEST_CASE("needed rows give the product by every route and partition, also once A is replaced", "[product]") {
  on_ranks({8, 6, 3}, [](const Ranks& ranks) {
    const Matrices m = Matrices{.rows = 70, .inner = ranks.size == 6 ? 70 : 41, .cols = 3}.deal(ranks);
    Matrices next{.rows = m.rows, .inner = m.inner, .cols = m.cols, .seed = 7};
    next = next.deal(ranks);
    const std::string cuts = model::order::can_partition_graphs() ? "nonzeros,graph" : "nonzeros";
    const Stated stated("spmm", "rows=70 cols=3 density=0.3 algorithm=needed partition=" + cuts);
    for (const model::Settings& config : stated.configurations(ranks.size)) {
      INFO(ranks.size << " ranks, " << to_string(config));
      Product product = m.product(ranks, {.keys = to_string(config)});
      CHECK(m.multiplied_by(product));
      product.replace(next.sparse());
      CHECK(next.multiplied_by(product));
    }
  });
}

TEST_CASE("the model sees the pattern and the way from the program's rows, and so sends a band's halo",
          "[product]") {
  on_ranks({8}, [](const Ranks& ranks) {
    constexpr Index rows = 8000, cols = 64;
    const model::Range own = model::even_part(rows, ranks.rank, ranks.size);
    std::vector<Index> starts{0}, columns;
    for (Index row = own.begin; row < own.end; ++row) {
      for (Index col = std::max<Index>(row - 2, 0); col <= std::min(row + 2, rows - 1); ++col)
        columns.push_back(col);
      starts.push_back(std::ssize(columns));
    }
    const std::vector<double> values(columns.size(), 1), b(own.size() * cols, 1);
    std::vector<double> c(b.size());
    Product product(ranks.comm, {starts, columns, values}, own.size(), cols);
    product.multiply({b, own.size(), cols}, {c, own.size(), cols});
    CHECK(c[5 * cols] == 5);
    const runtime::Profile profile = product.profile();
    CHECK(profile.redistributed_words.max == 0);
    CHECK(profile.words.max == 4 * cols);
  });
}

TEST_CASE("cutting by nonzeros balances a long, skewed matrix", "[product]") {
  on_ranks({4}, [](const Ranks& ranks) {
    // A is one row, with entries in the first eighth of its columns.
    constexpr Index inner = 200001;
    constexpr int entries = 25000;
    const Index own = ranks.rank == 0 ? 1 : 0;
    std::vector<int> columns(own * entries);
    std::iota(columns.begin(), columns.end(), 0);
    const std::vector<double> values(columns.size(), 1);
    const std::vector<Index> starts = own > 0 ? std::vector<Index>{0, entries} : std::vector<Index>{};
    const Index b_rows = ranks.share(inner).size();
    const std::vector<double> b(b_rows, 2);
    const auto most_words = [&](const std::string& partition) {
      Product product(ranks.comm, {starts, columns, values}, b_rows, 1,
                      {.keys = "algorithm=col-a c=1 overlap=off partition=" + partition});
      std::vector<double> c(own);
      product.multiply({b, b_rows, 1}, {c, own, 1});
      CHECK(c == std::vector<double>(own, 2 * entries));
      return product.profile().words.max;
    };
    // A rank passes on all tiles but one.
    CHECK(most_words("even") == 2 * entries);
    CHECK(most_words("nonzeros") == Approx(2 * entries * 0.75).epsilon(0.01));
  });
}

TEST_CASE("a dense A works in every layout", "[product]") {
  on_ranks({6, 1, 4}, [](const Ranks& ranks) {
    const Matrices m = Matrices{}.deal(ranks);
    const std::vector<double> a = m.own_a();
    const Stated stated("spmm", "rows=23 inner=19 cols=7 operands=dense-dense overlap=off");
    for (const model::Settings& config : stated.configurations(ranks.size)) {
      INFO(ranks.size << " ranks, " << to_string(config));
      Product product(ranks.comm, {a, m.a_rows.size(), m.inner}, m.b_rows.size(), m.cols,
                      {.keys = to_string(config)});
      CHECK(m.multiplied_by(product));
      // Where A has one copy, a call is the whole of the plan.
      if (config.has("ca") && config.integer("ca") == 1) {
        const runtime::Profile profile = product.profile();
        CHECK(profile.messages.max == counts_of(stated, ranks.size, config).messages);
        CHECK(profile.words.max == counts_of(stated, ranks.size, config).words);
      }
    }
  });
}

TEST_CASE("a dense A works on grids with panels, also where ranks are left out", "[product]") {
  on_ranks({5, 8}, [](const Ranks& ranks) {
    const Matrices m = Matrices{}.deal(ranks);
    const std::vector<double> a = m.own_a();
    const Stated stated("spmm", "rows=23 inner=19 cols=7 operands=dense-dense panels=3");
    for (const model::Settings& config : stated.configurations(ranks.size)) {
      INFO(ranks.size << " ranks, " << to_string(config));
      Product product(ranks.comm, {a, m.a_rows.size(), m.inner}, m.b_rows.size(), m.cols,
                      {.keys = to_string(config)});
      CHECK(m.multiplied_by(product, 0));
      CHECK(m.multiplied_by(product, 1));
    }
  });
}

TEST_CASE("sides may be shorter than the ranks are many, or zero", "[product]") {
  on_ranks({6, 1}, [](const Ranks& ranks) {
    for (const auto [rows, inner, cols] :
         {std::array<Index, 3>{1, 1, 1}, {2, 9, 1}, {0, 5, 3}, {5, 0, 3}, {5, 4, 0}}) {
      const Matrices m = Matrices{rows, inner, cols}.deal(ranks);
      for (const char* keys :
           {"", "algorithm=summa", "algorithm=inner-b", "algorithm=row partition=nonzeros order=random"}) {
        INFO(rows << " x " << inner << " x " << cols << " on " << ranks.size << " ranks, " << keys);
        Product product = m.product(ranks, {.keys = keys});
        CHECK(m.multiplied_by(product));
      }
    }
  });
}

TEST_CASE("dense operands may be stored by columns, with gaps that stay as they are", "[product]") {
  on_ranks({5, 3}, [](const Ranks& ranks) {
    const Matrices m = Matrices{.cols = 21}.deal(ranks);
    for (const Order order : {Order::row_major, Order::column_major}) {
      const auto leading = [&](Index rows, Index cols) {
        return (order == Order::row_major ? cols : rows) + 2;
      };
      const auto stored = [&](const std::vector<double>& plain, Index rows, Index cols) {
        std::vector<double> all((rows + 2) * (cols + 2), -99);
        for (Index i = 0; i < rows; ++i) {
          for (Index j = 0; j < cols; ++j) {
            const Index gap = leading(rows, cols);
            all[order == Order::row_major ? i * gap + j : j * gap + i] = plain[i * cols + j];
          }
        }
        return all;
      };
      const Index a_rows = m.a_rows.size();
      const Index b_rows = m.b_rows.size();
      const std::vector<double> a = stored(m.own_a(), a_rows, m.inner);
      const std::vector<double> b = stored(m.own_b(0), b_rows, m.cols);
      for (const char* keys : {"algorithm=row ca=1 cb=1", "algorithm=col-a c=1"}) {
        Product product(ranks.comm, {a, a_rows, m.inner, order, leading(a_rows, m.inner)}, b_rows, m.cols,
                        {.keys = keys});
        std::vector<double> c((a_rows + 2) * (m.cols + 2), -99);
        product.multiply({b, b_rows, m.cols, order, leading(b_rows, m.cols)},
                         {c, a_rows, m.cols, order, leading(a_rows, m.cols)});
        CHECK(c == stored(m.own_c(0), a_rows, m.cols));
      }
    }
  });
}

TEST_CASE("the product may take the place of B", "[product]") {
  on_ranks({4, 3, 1}, [](const Ranks& ranks) {
    const Matrices m = Matrices{.rows = 19}.deal(ranks, 0);
    for (const char* keys : {"algorithm=row ca=1 cb=1", "algorithm=summa"}) {
      std::vector<double> x = m.own_b(0);
      const runtime::DenseRows<double> view{x, m.a_rows.size(), m.cols};
      m.product(ranks, {.keys = keys}).multiply(view, view);
      CHECK(x == m.own_c(0));
    }
  });
}

TEST_CASE("A may be replaced by one of another pattern, also while tuning", "[product]") {
  on_ranks({8, 4, 3}, [](const Ranks& ranks) {
    for (const runtime::Options& options : {runtime::Options{.keys = "algorithm=summa partition=nonzeros"},
                                            {.keys = "algorithm=inner-b order=random"},
                                            {.trials = 3, .calls_per_trial = 2}}) {
      Product product = Matrices{}.deal(ranks).product(ranks, options);
      for (std::uint64_t seed = 2; seed < 10; ++seed) {
        const Matrices next = Matrices{.seed = seed}.deal(ranks);
        product.replace(next.sparse());
        CHECK(next.multiplied_by(product));
      }
    }
  });
}

TEST_CASE("a rank holds only the copies that the factor asks for", "[product]") {
  on_ranks({8}, [](const Ranks& ranks) {
    const Matrices m = Matrices{.rows = 160, .inner = 160, .cols = 8}.deal(ranks);
    double a_bytes = 16 * static_cast<double>(m.values.size());
    MPI_Allreduce(MPI_IN_PLACE, &a_bytes, 1, MPI_DOUBLE, MPI_SUM, ranks.comm);
    const auto most_bytes = [&](const char* keys) {
      Product product = m.product(ranks, {.keys = keys});
      CHECK(m.multiplied_by(product));
      return product.profile().memory_bytes.max;
    };
    CHECK(most_bytes("algorithm=row ca=1 cb=1") < a_bytes / 3);
    CHECK(most_bytes("algorithm=col-a c=8") > a_bytes);
  });
}

TEST_CASE("objects live side by side, take none of the program's messages, and free what they made",
          "[product]") {
  on_ranks({4, 3}, [](const Ranks& ranks) {
    // An attribute that counts the duplicates of the communicator.
    int alive = 0;
    int key = 0;
    const auto copied = [](MPI_Comm, int, void* count, void* value, void* copy, int* keep) {
      ++*static_cast<int*>(count);
      *static_cast<void**>(copy) = value;
      *keep = 1;
      return MPI_SUCCESS;
    };
    const auto freed = [](MPI_Comm, int, void*, void* count) {
      --*static_cast<int*>(count);
      return MPI_SUCCESS;
    };
    MPI_Comm_create_keyval(copied, freed, &key, &alive);
    MPI_Comm_set_attr(ranks.comm, key, nullptr);
    int message = -1;
    MPI_Request pending = MPI_REQUEST_NULL;
    MPI_Irecv(&message, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, ranks.comm, &pending);
    {
      const Matrices first = Matrices{}.deal(ranks);
      const Matrices second = Matrices{.rows = 9, .inner = 31, .seed = 5}.deal(ranks);
      Product one = first.product(ranks, {.keys = "algorithm=col-a c=1"});
      Product other = second.product(ranks, {.keys = "algorithm=row ca=1 cb=1"});
      CHECK_THROWS_AS(first.product(ranks, {.keys = "c=7"}), runtime::Error);
      CHECK(alive == 2);
      CHECK(first.multiplied_by(one));
      CHECK(second.multiplied_by(other));
      std::swap(one, other);
      CHECK(first.multiplied_by(other, 1));
      CHECK(second.multiplied_by(one, 1));
    }
    CHECK(alive == 0);
    MPI_Send(&ranks.rank, 1, MPI_INT, ranks.rank, 0, ranks.comm);
    MPI_Wait(&pending, MPI_STATUS_IGNORE);
    CHECK(message == ranks.rank);
    MPI_Comm_delete_attr(ranks.comm, key);
    MPI_Comm_free_keyval(&key);
  });
}
