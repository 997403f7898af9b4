// The module catune._runtime: catune::runtime::Product on Python's buffers, which it reads in place.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>

#include <catune/runtime/product.hpp>

namespace catune::python {
namespace {

namespace py = pybind11;
using runtime::Index;
using runtime::Product;
using Unlocked = py::call_guard<py::gil_scoped_release>;

template <class Value>
std::span<const Value> elements(const py::buffer_info& buffer) {
  return {static_cast<const Value*>(buffer.ptr), static_cast<std::size_t>(buffer.size)};
}

runtime::Indices indices(const py::buffer_info& buffer) {
  if (buffer.itemsize == sizeof(std::int32_t)) return elements<std::int32_t>(buffer);
  return elements<std::int64_t>(buffer);
}

/// The package has seen to it that these are of that type, and that rows or columns are contiguous.
template <class Real = double>
runtime::DenseRows<Real> dense_rows(const py::buffer_info& buffer) {
  const Index rows = buffer.shape.at(0);
  const Index cols = buffer.shape.at(1);
  if (buffer.size == 0) return {{}, rows, cols};
  const Index down = rows == 1 ? cols : buffer.strides[0] / buffer.itemsize;
  const Index across = cols == 1 ? 1 : buffer.strides[1] / buffer.itemsize;
  const std::span values(static_cast<Real*>(buffer.ptr), (rows - 1) * down + (cols - 1) * across + 1);
  if (across == 1 && down >= cols) return {values, rows, cols, runtime::Order::row_major, down};
  return {values, rows, cols, runtime::Order::column_major, across};
}

/// One dense array, or the three of a CSR matrix.
class Operand {
 public:
  explicit Operand(const std::vector<py::buffer>& arrays) {
    for (const py::buffer& array : arrays) buffers_.push_back(array.request());
  }

  /// Calls `use` on the rows, while other threads may run Python.
  auto visit(const auto& use) const {
    const py::gil_scoped_release unlocked;
    if (buffers_.size() == 1) return use(runtime::DenseRows<const double>(dense_rows(buffers_[0])));
    return use(runtime::SparseRows{indices(buffers_.at(0)), indices(buffers_.at(1)),
                                   elements<double>(buffers_.at(2))});
  }

 private:
  std::vector<py::buffer_info> buffers_;
};

Product make_product(MPI_Fint comm, const std::vector<py::buffer>& a, Index b_rows, Index cols,
                     std::string keys, std::string table, std::string machine, int trials,
                     int calls_per_trial, Index memory_bytes) {
  const runtime::Options options{std::move(keys), std::move(table), std::move(machine),
                                 trials,          calls_per_trial,  memory_bytes};
  return Operand(a).visit(
      [&](const auto& rows) { return Product(MPI_Comm_f2c(comm), rows, b_rows, cols, options); });
}

void multiply(Product& product, const py::buffer& b, const py::buffer& c) {
  const py::buffer_info in = b.request();
  const py::buffer_info out = c.request(true);
  const py::gil_scoped_release unlocked;
  if (in.itemsize == sizeof(float))
    return product.multiply_single(dense_rows<float>(in), dense_rows<float>(out));
  product.multiply(dense_rows(in), dense_rows(out));
}

py::dict choice_of(const Product& product) {
  const runtime::Choice choice = product.choice();
  py::list trials;
  for (const runtime::Trial& trial : choice.trials) {
    trials.append(py::dict(py::arg("config") = trial.config,
                           py::arg("predicted_seconds") = trial.predicted_seconds,
                           py::arg("seconds") = trial.seconds, py::arg("failure") = trial.failure));
  }
  return py::dict(py::arg("config") = choice.config, py::arg("match") = name_of(choice.match),
                  py::arg("machine") = choice.machine, py::arg("machine_differs") = choice.machine_differs,
                  py::arg("tuning") = choice.tuning, py::arg("trials") = trials);
}

py::dict profile_of(const Product& product) {
  const runtime::Profile all = [&] {
    const py::gil_scoped_release unlocked;
    return product.profile();
  }();
  py::dict fields(py::arg("calls") = all.calls);
  for (const auto& [name, spread] : {std::pair{"total", all.total},
                                     {"setup", all.setup},
                                     {"redistribute", all.redistribute},
                                     {"compute", all.compute},
                                     {"shift", all.shift},
                                     {"collective", all.collective},
                                     {"idle", all.idle},
                                     {"messages", all.messages},
                                     {"words", all.words},
                                     {"redistributed_words", all.redistributed_words},
                                     {"memory_bytes", all.memory_bytes}}) {
    fields[name] =
        py::dict(py::arg("min") = spread.min, py::arg("mean") = spread.mean, py::arg("max") = spread.max);
  }
  return fields;
}

/// Of the MPI that catune was built with: its name and version, and whether it has been started.
py::tuple own_mpi() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> version{};
  int length = 0;
  int is_started = 0;
  MPI_Get_library_version(version.data(), &length);
  MPI_Initialized(&is_started);
  return py::make_tuple(version.data(), is_started != 0);
}

}  // namespace
}  // namespace catune::python

PYBIND11_MODULE(_runtime, module) {
  using namespace catune::python;
  py::register_exception<catune::runtime::Error>(module, "CollectiveError");
  module.def("own_mpi", own_mpi);
  py::class_<Product>(module, "Product")
      .def(py::init(&make_product))
      .def("multiply", multiply)
      // No rank has such a shape, so the call fails on all.
      .def(
          "fail",
          [](Product& product) {
            product.multiply({{}, -1, -1}, {{}, -1, -1});
          },
          Unlocked())
      .def("replace",
           [](Product& product, const std::vector<py::buffer>& a) {
             Operand(a).visit([&](const auto& rows) { product.replace(rows); });
           })
      .def("choice", choice_of)
      .def("profile", profile_of)
      .def("reset_profile", [](Product& product) { product.reset_profile(); });
}
