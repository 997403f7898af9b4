#include <catune/kernels/engine/store.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace catune::kernels {

Store::Store(const model::Plan& plan, BlockWords words, bool skeleton, Elastic elastic)
    : block_words_(std::move(words)), skeleton_(skeleton), is_sized_(plan.is_sized), elastic_(elastic) {
  for (const model::Holding& holding : plan.holdings) {
    BufferStorage& storage = buffers_[holding.buffer];
    storage.holding = holding;
    storage.places.resize(holding.count);
    Index end = 0;
    for (Index group = 0; group < holding.groups; ++group) {
      for (Index position = group; position < holding.count; position += holding.groups) {
        storage.places[position] = {end, end + block_words_(holding.buffer, holding.blocks.at(position))};
        end = storage.places[position].end;
      }
    }
    allocate(holding.buffer, storage.held, end, skeleton);
  }

  if (is_sized_) return;

  std::array<Index, model::most_buffers> largest{};
  model::for_each_arrival(plan, [&](Buffer buffer, const model::Walk& blocks, Index rounds) {
    for (Index round = 0; round < rounds; ++round) {
      largest[buffer] = std::max(largest[buffer], block_words_(buffer, blocks.at(round)));
    }
  });
  const std::array<int, model::most_buffers> slots = model::receive_slots(plan);
  for (Buffer buffer = 0; buffer < model::most_buffers; ++buffer) {
    buffers_[buffer].slots.resize(slots[buffer]);
    for (Slot& slot : buffers_[buffer].slots) allocate(buffer, slot.allocation, largest[buffer], skeleton);
  }
}

void Store::allocate(Buffer buffer, Allocation& allocation, Index words, bool skeleton) {
  const Index header = elastic(buffer) ? 1 : 0;
  if (!skeleton) allocation.memory.resize(header + words);
  words_ += words - allocation.words.size;
  allocation.words = {skeleton ? nullptr : allocation.memory.data() + header, words};
}

void Store::fit(Buffer buffer, Allocation& allocation, Index words) {
  if (words <= allocation.words.size) return;
  if (!elastic(buffer)) throw std::logic_error(fmt::format("a block of buffer {} outgrew its room", buffer));
  allocate(buffer, allocation, words + words / 4, false);
}

WordSpan Store::resize_held(Buffer buffer, Index words) {
  BufferStorage& storage = buffers_[buffer];
  fit(buffer, storage.held, words);
  return storage.held.words.part(storage.places.at(0) = {0, words});
}

WordSpan Store::resize_slot(Buffer buffer, Index words) {
  Slot& slot = buffers_[buffer].slots[buffers_[buffer].newest];
  fit(buffer, slot.allocation, words);
  slot.used = words;
  return slot.allocation.words.part({0, words});
}

WordSpan Store::block(Buffer buffer, Index block) const {
  const BufferStorage& storage = buffers_[buffer];
  if (is_sized_) return storage.held.words.part({0, block});
  // A block that is held is read where it is held, since a copy of it may still be on its way.
  if (const Index position = model::position_in(storage.holding, block); position >= 0) {
    return storage.held.words.part(storage.places[position]);
  }
  for (std::size_t age = 0; age < storage.slots.size(); ++age) {
    const Slot& slot = storage.slots[(storage.newest + age) % storage.slots.size()];
    if (slot.block == block) return slot.allocation.words.part({0, slot.used});
  }
  throw std::logic_error(
      fmt::format("the plan uses block {} of buffer {}, which is not here", block, buffer));
}

std::vector<Index> Store::held_blocks(Buffer buffer) const {
  const model::Holding& holding = buffers_[buffer].holding;
  std::vector<Index> blocks(holding.count);
  for (Index position = 0; position < holding.count; ++position)
    blocks[position] = holding.blocks.at(position);
  return blocks;
}

WordSpan Store::take_slot(Buffer buffer, Index block) {
  if (is_sized_) return this->block(buffer + 1, block);
  BufferStorage& storage = buffers_[buffer];
  storage.newest = (storage.newest + 1) % storage.slots.size();
  Slot& slot = storage.slots[storage.newest];
  slot.block = block;
  slot.used = block_words_(buffer, block);
  if (elastic(buffer)) fit(buffer, slot.allocation, slot.used);
  return slot.allocation.words.part({0, slot.used});
}

void Store::clear_slots() {
  for (BufferStorage& storage : buffers_) {
    for (Slot& slot : storage.slots) slot.block = model::nobody;
  }
}

}  // namespace catune::kernels
