// The memory of one rank: the blocks that its plan says it holds, and receive slots for those that pass
// through.
#pragma once

#include <array>
#include <bitset>
#include <functional>
#include <vector>

#include <catune/kernels/engine/comm/transport.hpp>
#include <catune/kernels/local/aligned_buffer.hpp>
#include <catune/model/plan/plan.hpp>

namespace catune::kernels {

using model::Buffer;

class Store {
 public:
  using BlockWords = std::function<Index(Buffer, Index block)>;

  /// The blocks of an elastic buffer change size as the plan runs. Their `words` are only the room to start
  /// with, and it holds one block at most.
  using Elastic = std::bitset<model::most_buffers>;

  /// A skeleton's store knows every size and allocates nothing.
  Store(const model::Plan& plan, BlockWords words, bool skeleton, Elastic elastic = {});

  bool skeleton() const { return skeleton_; }
  bool holds(Buffer buffer, Index block) const {
    return is_sized_ || model::position_in(buffers_[buffer].holding, block) >= 0;
  }
  /// A block that is in a receive slot, or is held. Any other is a logic error.
  WordSpan block(Buffer buffer, Index block) const;
  /// All the held blocks of a buffer, end to end.
  WordSpan holding(Buffer buffer) const { return buffers_[buffer].held.words; }
  /// Their numbers, in the order of the plan.
  std::vector<Index> held_blocks(Buffer buffer) const;

  /// A receive slot for a block that is about to arrive, or be made. The block that came before it stays.
  WordSpan take_slot(Buffer buffer, Index block);
  void clear_slots();

  bool elastic(Buffer buffer) const { return elastic_[buffer]; }
  /// Gives a new size to the block that an elastic buffer holds, or to the one that arrived last. Its words
  /// are kept.
  WordSpan resize_held(Buffer buffer, Index words);
  WordSpan resize_slot(Buffer buffer, Index words);
  /// A block of an elastic buffer, with the spare word that lies before it.
  static WordSpan with_header(WordSpan block) {
    return block.data == nullptr ? block : WordSpan{block.data - 1, block.size + 1};
  }

  Index words() const { return words_; }

 private:
  struct Allocation {
    AlignedBuffer<double> memory;
    WordSpan words;
  };
  struct Slot {
    Allocation allocation;
    Index block = model::nobody;
    Index used = 0;
  };
  struct BufferStorage {
    model::Holding holding{.count = 0};
    std::vector<model::Range> places;  ///< by position in the holding
    Allocation held;
    std::vector<Slot> slots;
    std::size_t newest = 0;
  };

  void allocate(Buffer buffer, Allocation& allocation, Index words, bool skeleton);
  void fit(Buffer buffer, Allocation& allocation, Index words);

  BlockWords block_words_;
  bool skeleton_;
  bool is_sized_;
  Elastic elastic_;
  std::array<BufferStorage, model::most_buffers> buffers_;
  Index words_ = 0;
};

}  // namespace catune::kernels
