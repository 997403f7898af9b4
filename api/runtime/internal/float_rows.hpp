// The caller's rows of B and C as the words of precision=single, each of which is two floats.
#pragma once

#include <cstdint>
#include <vector>

#include <catune/runtime/product.hpp>

namespace catune::runtime::detail {

class FloatRows {
 public:
  /// The caller's own memory if it is such words already, and otherwise room for a copy. There is one for an
  /// input and one for an output.
  template <class Value>
  DenseRows<double> words_of(const DenseRows<Value>& own) {
    if (own.rows == 0 || own.cols == 0) return {};
    const Index width = (own.cols + 1) / 2, leading = leading_of(own);
    const auto address = reinterpret_cast<std::uintptr_t>(own.values.data());
    if (sizeof(Value) == sizeof(float) && own.order == Order::row_major && own.cols % 2 == 0 &&
        leading % 2 == 0 && address % sizeof(double) == 0) {
      auto* words = reinterpret_cast<double*>(const_cast<std::remove_const_t<Value>*>(own.values.data()));
      return {{words, own.values.size() / 2}, own.rows, width, Order::row_major, leading / 2};
    }
    std::vector<double>& room = std::is_const_v<Value> ? input_ : output_;
    room.resize(own.rows * width);
    return {room, own.rows, width};
  }

  template <class Real>
  static void pack(const DenseRows<const Real>& own, const DenseRows<const double>& words) {
    pair_up(own, words, [](const Real& value, float& packed) { packed = static_cast<float>(value); });
  }
  template <class Real>
  static void unpack(const DenseRows<double>& words, const DenseRows<Real>& own) {
    pair_up(own, words, [](Real& value, float packed) { value = packed; });
  }

 private:
  template <class Value>
  static Index leading_of(const DenseRows<Value>& own) {
    return own.leading > 0 ? own.leading : own.order == Order::row_major ? own.cols : own.rows;
  }

  /// Visits each value with its float in the copy, if there is one.
  template <class Value>
  static void pair_up(const DenseRows<Value>& own, const DenseRows<const double>& words, const auto& visit) {
    if (static_cast<const void*>(words.values.data()) == own.values.data()) return;
    auto* const floats = reinterpret_cast<float*>(const_cast<double*>(words.values.data()));
    const Index leading = leading_of(own);
    for (Index i = 0; i < words.rows; ++i) {
      float* const row = floats + 2 * words.cols * i;
      if (own.order == Order::row_major) {
#pragma omp simd
        for (Index j = 0; j < own.cols; ++j) visit(own.values[i * leading + j], row[j]);
      } else {
        for (Index j = 0; j < own.cols; ++j) visit(own.values[j * leading + i], row[j]);
      }
    }
  }

  std::vector<double> input_, output_;
};

}  // namespace catune::runtime::detail
