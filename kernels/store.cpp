#include <catune/kernels/store.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace catune::kernels {

Store::Store(const model::Plan& plan, BlockWords words, bool hollow) : block_words_(std::move(words)) {
  for (const model::Holding& holding : plan.holdings) {
    Shelf& shelf = shelves_[holding.buffer];
    shelf.holding = holding;
    shelf.places.resize(holding.count);
    Index end = 0;
    for (Index hand = 0; hand < holding.hands; ++hand) {
      for (Index position = hand; position < holding.count; position += holding.hands) {
        shelf.places[position] = {end, end + block_words_(holding.buffer, holding.blocks.at(position))};
        end = shelf.places[position].end;
      }
    }
    allocate(shelf.held, end, hollow);
  }

  std::array<Index, model::most_buffers> largest{};
  model::for_each_arrival(plan, [&](Buffer buffer, const model::Walk& blocks, Index rounds) {
    for (Index round = 0; round < rounds; ++round) {
      largest[buffer] = std::max(largest[buffer], block_words_(buffer, blocks.at(round)));
    }
  });
  const std::array<int, model::most_buffers> slots = model::landing_slots(plan);
  for (Buffer buffer = 0; buffer < model::most_buffers; ++buffer) {
    shelves_[buffer].slots.resize(slots[buffer]);
    for (Slot& slot : shelves_[buffer].slots) allocate(slot.room, largest[buffer], hollow);
  }
}

void Store::allocate(Room& room, Index words, bool hollow) {
  if (!hollow) room.memory.resize(words);
  room.words = {hollow ? nullptr : room.memory.data(), words};
  words_ += words;
}

Words Store::block(Buffer buffer, Index block) const {
  const Shelf& shelf = shelves_[buffer];
  // A block that is held is read where it is held, since a copy of it may still be on its way.
  if (const Index position = model::position_in(shelf.holding, block); position >= 0) {
    return shelf.held.words.part(shelf.places[position]);
  }
  for (const Slot& slot : shelf.slots) {
    if (slot.block == block) return slot.room.words.part({0, slot.used});
  }
  throw std::logic_error(
      fmt::format("the plan uses block {} of buffer {}, which is not here", block, buffer));
}

std::vector<Index> Store::held_blocks(Buffer buffer) const {
  const model::Holding& holding = shelves_[buffer].holding;
  std::vector<Index> blocks(holding.count);
  for (Index position = 0; position < holding.count; ++position)
    blocks[position] = holding.blocks.at(position);
  return blocks;
}

Words Store::land(Buffer buffer, Index block) {
  Shelf& shelf = shelves_[buffer];
  shelf.newest = (shelf.newest + 1) % shelf.slots.size();
  Slot& slot = shelf.slots[shelf.newest];
  slot.block = block;
  slot.used = block_words_(buffer, block);
  return slot.room.words.part({0, slot.used});
}

void Store::drop_landed() {
  for (Shelf& shelf : shelves_) {
    for (Slot& slot : shelf.slots) slot.block = model::nobody;
  }
}

}  // namespace catune::kernels
