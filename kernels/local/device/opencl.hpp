// A rank's OpenCL device: its memory, and the kernels that run on it. All work goes through one queue, in
// order. Every function throws std::runtime_error if there is no device, or if the device fails.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace catune::kernels::device {

struct Properties {
  std::string name;  ///< the platform's and the device's
  bool is_accelerator = false;
  bool has_doubles = false;
  std::size_t compute_units = 1;
  std::size_t largest_group = 1;                  ///< in work-items
  std::size_t float_width = 1, double_width = 1;  ///< of the vectors that a work-item should use
};

/// The devices of this node, among which its ranks choose; none if OpenCL is missing.
std::vector<Properties> installed();

/// The one of `all` that a rank takes: those that suit are dealt out in turn. They are those of one model,
/// an accelerator's if there is any, unless `wanted` is a list of numbers or a part of a name.
std::size_t choose(std::span<const Properties> all, std::string_view wanted, std::size_t rank_in_node);

/// Must precede the first use of the device. A device that is the CPU gets this many threads.
void set_place(std::string wanted, std::size_t rank_in_node, int threads);
/// Opens the device that choose() gives for that place.
const Properties& own();

/// Waits for all that was launched.
void finish();

/// Memory on the device. Transfers wait for all earlier work.
class Buffer {
 public:
  /// The contents are lost if it has to grow.
  void reserve(std::size_t bytes);

  /// Makes room for the values first.
  template <class T>
  void write(std::span<const T> values) {
    write_bytes(std::as_bytes(values));
  }
  template <class T>
  void read(std::span<T> values) {
    read_bytes(std::as_writable_bytes(values));
  }
  void clear();
  void copy_to(Buffer& other, std::size_t bytes) const;

  std::int64_t writes() const { return writes_; }
  std::int64_t reads() const { return reads_; }

 private:
  friend class Argument;
  void write_bytes(std::span<const std::byte> bytes);
  void read_bytes(std::span<std::byte> bytes);

  std::shared_ptr<void> memory_;
  void* handle_ = nullptr;
  std::size_t bytes_ = 0;
  std::int64_t writes_ = 0, reads_ = 0;
};

/// A view of a kernel's argument. A value must have the layout of the parameter's type.
class Argument {
 public:
  template <class T>
  Argument(const T& value) : bytes(std::as_bytes(std::span(&value, 1))) {}
  Argument(const Buffer& buffer) : Argument(buffer.handle_) {}

  std::span<const std::byte> bytes;
};

class Kernel {
 public:
  /// A process compiles each source once for each set of options.
  Kernel(std::string_view source, const std::string& options, const char* name, std::size_t group_size);

  /// Returns before the work is done.
  void launch(std::size_t groups, std::initializer_list<Argument> arguments) const;
  /// Some platforms compile at the first launch. The arguments must make any number of groups do nothing.
  void warm_up(std::initializer_list<Argument> arguments) const;

 private:
  std::shared_ptr<void> kernel_;
  std::size_t group_size_;
};

}  // namespace catune::kernels::device
