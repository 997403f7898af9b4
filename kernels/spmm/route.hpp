// Carries a dense matrix between a caller's runs of rows and the blocks that a plan holds.
//
// Each rank tells the owners once which of their rows and columns it has, so none has to work out another's
// plan.
#pragma once

#include <vector>

#include <catune/kernels/spmm/local_product.hpp>
#include <catune/model/algorithms/spmm/patches.hpp>

namespace catune::kernels::spmm {

/// A rank's own part of the caller's matrix.
struct CallersBlock {
  double* data = nullptr;
  Index first_row = 0;
  Index first_col = 0;
  Index row_step = 0;
  Index col_step = 1;
};

class Route {
 public:
  enum class Way { to_holding, to_caller };

  /// Every rank calls it. The product comes only from ranks that hold the result. `order` takes the caller's
  /// rows to the plan's.
  Route(Peers& peers, const LocalProduct& local, const model::Plan& plan, Buffer buffer,
        const model::Shuffle& order, const model::spmm::Runs& runs);

  Way way() const { return way_; }
  /// What this rank sends to another of the caller's and receives from it. What it keeps is under its own
  /// number.
  Index sent_words(Index rank) const { return sender().words[rank]; }
  Index received_words(Index rank) const { return receiver().words[rank]; }
  /// The room that packing needs.
  Index packed_words() const;

  /// By the caller's rank.
  struct Parcels {
    std::vector<Words> sent;
    std::vector<Words> received;
  };
  /// Copies what is to leave into the room, unless it is all in one piece.
  Parcels pack(const CallersBlock& own, Words holding, Words room) const;
  /// Once the parcels have been exchanged, puts what came and what stays in its place.
  void unpack(const CallersBlock& own, Words holding, const Parcels& parcels) const;
  /// Every rank calls it, to do all three outside a run.
  void carry(Peers& peers, const CallersBlock& own, Words holding) const;

 private:
  /// Where a patch is in memory.
  struct Place {
    double* data;
    Index rows, cols;
    Index row_step, col_step;

    bool contiguous() const { return (cols == 1 || col_step == 1) && (rows == 1 || row_step == cols); }
  };
  /// The caller's end or the holding's. Its lists are by the rank at the other end.
  struct End {
    bool is_callers = false;
    std::vector<std::vector<model::spmm::Patch>> patches;
    std::vector<Index> words;

    Place locate(const model::spmm::Patch& patch, const CallersBlock& own, Words holding) const;
  };

  const End& sender() const { return way_ == Way::to_holding ? callers_ : held_; }
  const End& receiver() const { return way_ == Way::to_holding ? held_ : callers_; }
  static void copy(const Place& from, const Place& to);
  std::vector<Words> parcels(const End& end, const CallersBlock& own, Words holding, double*& room) const;
  static void copy_packed(const End& end, const CallersBlock& own, Words holding,
                          std::span<const Words> parcels, bool packs);

  Index rank_;
  Way way_;
  End callers_{.is_callers = true};
  End held_;
};

}  // namespace catune::kernels::spmm
