// The only file that sees OpenCL. Without the library there is no device, and so nothing to call.
#include <catune/kernels/local/device/opencl.hpp>

#include <fmt/format.h>

#include <cstdlib>
#include <map>
#include <stdexcept>

#include <catune/kernels/local/thread_clock.hpp>

#ifdef CATUNE_HAS_OPENCL
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#endif

namespace catune::kernels::device {
namespace {

std::string wanted_device;
std::size_t own_rank_in_node = 0;

}  // namespace

void set_place(std::string wanted, std::size_t rank_in_node, int threads) {
  wanted_device = std::move(wanted);
  own_rank_in_node = rank_in_node;
  // PoCL would start a thread for each core of the node, in each rank. Version 4 renamed the variable.
  for (const char* name : {"POCL_MAX_PTHREAD_COUNT", "POCL_CPU_MAX_CU_COUNT"})
    setenv(name, std::to_string(threads).c_str(), 0);
}

void Kernel::warm_up(std::initializer_list<Argument> arguments) const {
  // PoCL has other code for grids beyond 16 bits.
  for (const std::size_t groups : {std::size_t{1}, (1 << 16) / group_size_ + 1}) launch(groups, arguments);
  finish();
}

#ifdef CATUNE_HAS_OPENCL

namespace {

void check(cl_int code, std::string_view action) {
  if (code == CL_SUCCESS) return;
  const bool is_full = code == CL_MEM_OBJECT_ALLOCATION_FAILURE || code == CL_INVALID_BUFFER_SIZE;
  throw std::runtime_error(
      fmt::format("OpenCL could not {}: {}", action,
                  is_full ? "the device is out of memory; use more ranks" : fmt::format("error {}", code)));
}

/// Calls one of the functions that return an object, and take the place for their error last.
auto created(std::string_view action, auto create, auto... arguments) {
  cl_int code = CL_SUCCESS;
  const auto made = create(arguments..., &code);
  check(code, action);
  return made;
}

/// Calls one of the functions that list things, first for their number. A failure lists none.
template <class Item>
std::vector<Item> listed(auto list, auto... arguments) {
  cl_uint count = 0;
  if (list(arguments..., 0, nullptr, &count) != CL_SUCCESS) return {};
  std::vector<Item> items(count);
  if (list(arguments..., count, items.data(), nullptr) != CL_SUCCESS) return {};
  return items;
}

std::string text_of(auto ask, auto... arguments) {
  std::size_t size = 0;
  check(ask(arguments..., 0, nullptr, &size), "describe a device");
  std::vector<char> text(size + 1);
  check(ask(arguments..., size, text.data(), nullptr), "describe a device");
  return text.data();
}

template <class Number>
Number number_of(cl_device_id id, cl_device_info what) {
  Number number = 0;
  check(clGetDeviceInfo(id, what, sizeof number, &number, nullptr), "describe a device");
  return number;
}

struct Found {
  std::vector<cl_device_id> ids;
  std::vector<Properties> properties;
};

Found find_devices() {
  Found found;
  for (cl_platform_id platform : listed<cl_platform_id>(clGetPlatformIDs)) {
    for (cl_device_id id : listed<cl_device_id>(clGetDeviceIDs, platform, CL_DEVICE_TYPE_ALL)) {
      const auto double_width = number_of<cl_uint>(id, CL_DEVICE_PREFERRED_VECTOR_WIDTH_DOUBLE);
      found.ids.push_back(id);
      found.properties.push_back(
          {.name = text_of(clGetPlatformInfo, platform, CL_PLATFORM_NAME) + ": " +
                   text_of(clGetDeviceInfo, id, CL_DEVICE_NAME),
           .is_accelerator = (number_of<cl_device_type>(id, CL_DEVICE_TYPE) & CL_DEVICE_TYPE_CPU) == 0,
           .has_doubles = double_width > 0,
           .compute_units = number_of<cl_uint>(id, CL_DEVICE_MAX_COMPUTE_UNITS),
           .largest_group = number_of<std::size_t>(id, CL_DEVICE_MAX_WORK_GROUP_SIZE),
           .float_width = number_of<cl_uint>(id, CL_DEVICE_PREFERRED_VECTOR_WIDTH_FLOAT),
           .double_width = double_width});
    }
  }
  return found;
}

struct Session {
  Session() {
    const Found found = find_devices();
    const std::size_t chosen = choose(found.properties, wanted_device, own_rank_in_node);
    id = found.ids[chosen];
    properties = found.properties[chosen];
    context = created("open the device", clCreateContext, nullptr, 1, &id, nullptr, nullptr);
    queue = created("open the device", clCreateCommandQueue, context, id, 0);
  }

  cl_program program(std::string_view source, const std::string& options) {
    cl_program& known = programs[options + std::string(source)];
    if (known != nullptr) return known;
    const char* text = source.data();
    const std::size_t size = source.size();
    cl_program made = created("read a kernel", clCreateProgramWithSource, context, 1, &text, &size);
    if (clBuildProgram(made, 1, &id, options.c_str(), nullptr, nullptr) != CL_SUCCESS) {
      // The first error causes most of the others.
      throw std::runtime_error(fmt::format("{} could not compile a kernel: {:.400}", properties.name,
                                           text_of(clGetProgramBuildInfo, made, id, CL_PROGRAM_BUILD_LOG)));
    }
    return known = made;
  }

  cl_device_id id;
  Properties properties;
  cl_context context;
  cl_command_queue queue;
  std::map<std::string, cl_program> programs;
};

/// Its objects are never released, since a platform may have shut down before static destructors run.
Session& session() {
  static Session only;
  return only;
}

}  // namespace

std::vector<Properties> installed() { return find_devices().properties; }

const Properties& own() { return session().properties; }

void finish() {
  const DeviceWait wait;
  check(clFinish(session().queue), "run a kernel");
}

void Buffer::reserve(std::size_t bytes) {
  if (memory_ && bytes <= bytes_) return;
  memory_.reset();
  bytes_ = bytes + bytes / 8 + 8;
  handle_ = created("allocate", clCreateBuffer, session().context, CL_MEM_READ_WRITE, bytes_, nullptr);
  memory_ = {static_cast<cl_mem>(handle_), clReleaseMemObject};
}

void Buffer::write_bytes(std::span<const std::byte> bytes) {
  reserve(bytes.size());
  ++writes_;
  if (bytes.empty()) return;
  const DeviceWait wait;
  check(clEnqueueWriteBuffer(session().queue, static_cast<cl_mem>(handle_), CL_TRUE, 0, bytes.size(),
                             bytes.data(), 0, nullptr, nullptr),
        "write to the device");
}

void Buffer::read_bytes(std::span<std::byte> bytes) {
  ++reads_;
  if (bytes.empty()) return;
  const DeviceWait wait;
  check(clEnqueueReadBuffer(session().queue, static_cast<cl_mem>(handle_), CL_TRUE, 0, bytes.size(),
                            bytes.data(), 0, nullptr, nullptr),
        "read from the device");
}

void Buffer::clear() {
  const char zero = 0;
  check(clEnqueueFillBuffer(session().queue, static_cast<cl_mem>(handle_), &zero, 1, 0, bytes_, 0, nullptr,
                            nullptr),
        "clear a buffer");
}

void Buffer::copy_to(Buffer& other, std::size_t bytes) const {
  other.reserve(bytes);
  check(clEnqueueCopyBuffer(session().queue, static_cast<cl_mem>(handle_), static_cast<cl_mem>(other.handle_),
                            0, 0, bytes, 0, nullptr, nullptr),
        "copy a buffer");
}

Kernel::Kernel(std::string_view source, const std::string& options, const char* name, std::size_t group_size)
    : group_size_(group_size) {
  if (group_size > own().largest_group) {
    throw std::runtime_error(fmt::format("{} has work groups of at most {} items, and {} are needed",
                                         own().name, own().largest_group, group_size));
  }
  cl_program program = session().program(source, fmt::format("-DGROUP={} {}", group_size, options));
  kernel_ = {created("find a kernel", clCreateKernel, program, name), clReleaseKernel};
}

void Kernel::launch(std::size_t groups, std::initializer_list<Argument> arguments) const {
  if (groups == 0) return;
  auto* const kernel = static_cast<cl_kernel>(kernel_.get());
  cl_uint position = 0;
  for (const Argument& each : arguments)
    check(clSetKernelArg(kernel, position++, each.bytes.size(), each.bytes.data()), "pass an argument");
  const std::size_t items = groups * group_size_;
  const DeviceWait wait;
  check(
      clEnqueueNDRangeKernel(session().queue, kernel, 1, nullptr, &items, &group_size_, 0, nullptr, nullptr),
      "launch a kernel");
}

#else

namespace {

[[noreturn]] void refuse() {
  throw std::runtime_error(
      "catune was built without OpenCL; install it (Debian: ocl-icd-opencl-dev), and build again");
}

}  // namespace

std::vector<Properties> installed() { return {}; }
const Properties& own() { refuse(); }
void finish() { refuse(); }
void Buffer::reserve(std::size_t) { refuse(); }
void Buffer::write_bytes(std::span<const std::byte>) { refuse(); }
void Buffer::read_bytes(std::span<std::byte>) { refuse(); }
void Buffer::clear() { refuse(); }
void Buffer::copy_to(Buffer&, std::size_t) const { refuse(); }
Kernel::Kernel(std::string_view, const std::string&, const char*, std::size_t) { refuse(); }
void Kernel::launch(std::size_t, std::initializer_list<Argument>) const { refuse(); }

#endif

}  // namespace catune::kernels::device
