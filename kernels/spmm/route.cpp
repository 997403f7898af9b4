#include <catune/runtime/internal/route.hpp>

#include <algorithm>

namespace catune::runtime::detail {
namespace {

Index words_in(const std::vector<Patch>& patches) {
  Index words = 0;
  for (const Patch& patch : patches) words += patch.rows.size() * patch.cols.size();
  return words;
}

}  // namespace

Route::Route(Group& group, const std::vector<Index>& starts, const std::vector<Patch>& patches)
    : group_(group), first_row_(starts[group.rank()]) {
  group.together([&] {
    store_.patches.resize(group.size());
    for (Patch rest : patches) {
      while (rest.rows.size() > 0 && rest.cols.size() > 0) {
        const Index owner = std::ranges::upper_bound(starts, rest.rows.begin) - starts.begin() - 1;
        Patch& part = store_.patches[owner].emplace_back(rest);
        rest.rows.begin = part.rows.end = std::min(rest.rows.end, starts[owner + 1]);
        rest.offset += part.rows.size() * rest.stride;
      }
    }
  });
  program_.patches = group.deliver<Patch>({store_.patches.begin(), store_.patches.end()});
  group.together([&] {
    for (End* end : {&program_, &store_}) {
      Index words = 0;
      for (int rank = 0; rank < group.size(); ++rank)
        words += rank == group.rank() ? 0 : words_in(end->patches[rank]);
      end->room = std::make_unique_for_overwrite<double[]>(words);
    }
  });
}

void Route::scatter(const DenseRows<const double>& own, Words holding) {
  carry(program_, in_rows(own), store_, in_holding(holding));
}

void Route::gather(Words holding, const DenseRows<double>& own) {
  carry(store_, in_holding(holding), program_, in_rows(own));
}

Route::Locate Route::in_holding(Words holding) {
  return [holding](const Patch& patch) {
    return Place{holding.data + patch.offset, patch.rows.size(), patch.cols.size(), patch.stride, 1};
  };
}

Route::Locate Route::in_rows(const DenseRows<const double>& own) const {
  const bool by_rows = own.order == Order::row_major;
  const Index leading = own.leading > 0 ? own.leading : by_rows ? own.cols : own.rows;
  const Index row_step = by_rows ? leading : 1;
  const Index col_step = by_rows ? 1 : leading;
  return [data = as_words(own.values).data, row_step, col_step, first = first_row_](const Patch& patch) {
    return Place{data + (patch.rows.begin - first) * row_step + patch.cols.begin * col_step,
                 patch.rows.size(), patch.cols.size(), row_step, col_step};
  };
}

void Route::copy(const Place& from, const Place& to) {
  // A few columns at a time, so that what is read or written down a column stays in cache.
  constexpr Index strip = 8;
  if (from.cols > strip && from.col_step == 1 && to.col_step == 1) {
    for (Index i = 0; i < from.rows; ++i)
      std::copy_n(from.data + i * from.row_step, from.cols, to.data + i * to.row_step);
    return;
  }
  for (Index first = 0; first < from.cols; first += strip) {
    const Index last = std::min(first + strip, from.cols);
    for (Index i = 0; i < from.rows; ++i) {
      for (Index j = first; j < last; ++j)
        to.data[i * to.row_step + j * to.col_step] = from.data[i * from.row_step + j * from.col_step];
    }
  }
}

/// A rank's only patch travels from where it is, or to there, if it is all in one piece.
std::vector<Words> Route::parcels(const End& end, const Locate& locate) const {
  std::vector<Words> all(group_.size());
  double* next = end.room.get();
  for (int rank = 0; rank < group_.size(); ++rank) {
    const std::vector<Patch>& patches = end.patches[rank];
    if (rank == group_.rank() || patches.empty()) continue;
    const Place first = locate(patches.front());
    all[rank] = {patches.size() == 1 && first.contiguous() ? first.data : next, words_in(patches)};
    next += all[rank].size;
  }
  return all;
}

void Route::carry(const End& from, const Locate& source, const End& to, const Locate& target) {
  const auto for_each_packed = [&](const End& end, const Locate& locate, std::span<const Words> all,
                                   const auto& visit) {
    for (int rank = 0; rank < group_.size(); ++rank) {
      if (all[rank].size == 0) continue;
      double* next = all[rank].data;
      for (const Patch& patch : end.patches[rank]) {
        const Place place = locate(patch);
        if (place.data != next) visit(place, Place{next, place.rows, place.cols, place.cols, 1});
        next += place.rows * place.cols;
      }
    }
  };
  const std::vector<Words> sent = parcels(from, source);
  const std::vector<Words> received = parcels(to, target);
  for_each_packed(from, source, sent, [](const Place& place, const Place& packed) { copy(place, packed); });
  group_.exchange(sent, received);
  for_each_packed(to, target, received, [](const Place& place, const Place& packed) { copy(packed, place); });
  for (const Patch& patch : from.patches[group_.rank()]) copy(source(patch), target(patch));
}

}  // namespace catune::runtime::detail
