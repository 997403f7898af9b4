#include <catune/kernels/nbody/delta_coder.hpp>

#include <bit>
#include <cmath>
#include <cstring>
#include <random>
#include "support/catch.hpp"

using catune::kernels::nbody::DeltaCoder;

TEST_CASE("a delta coder keeps every bit of any values, and shortens those that change smoothly") {
  const int depth = GENERATE(1, 2, 3);
  const bool smooth = GENERATE(false, true);
  std::mt19937_64 random(depth);
  std::vector<double> values(301), decoded(values.size());
  DeltaCoder sender, receiver;
  for (DeltaCoder* coder : {&sender, &receiver}) coder->reset(values.size(), depth);
  for (int step = 0; step < 8; ++step) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::uint64_t bits = random();
      values[i] = smooth ? 20 + std::sin(1e-3 * step + static_cast<double>(i))
                         : std::bit_cast<double>(bits >> random() % 64);
    }
    std::vector<double> words;
    sender.encode(values, words);
    CHECK(words.size() <= DeltaCoder::most_words(values.size()));
    if (smooth && step >= depth)
      CHECK(static_cast<double>(words.size()) < (0.9 - 0.13 * depth) * static_cast<double>(values.size()));
    words.push_back(7);
    CHECK(receiver.decode(words, decoded).size() == 1);
    CHECK(std::memcmp(values.data(), decoded.data(), values.size() * sizeof(double)) == 0);
  }
}
