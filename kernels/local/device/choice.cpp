// How the ranks of a node share out its devices.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <stdexcept>
#include <tuple>

#include <catune/kernels/local/device/opencl.hpp>
#include <catune/model/keys/letters.hpp>

namespace catune::kernels::device {

std::size_t choose(std::span<const Properties> all, std::string_view wanted, std::size_t rank_in_node) {
  if (all.empty()) {
    throw std::runtime_error(
        "OpenCL finds no device; install its driver, or PoCL for the CPU (Debian: pocl-opencl-icd)");
  }
  const Properties& best = *std::ranges::max_element(all, {}, [](const Properties& each) {
    return std::tuple(each.is_accelerator, each.has_doubles, each.compute_units);
  });
  const bool by_number = wanted.find_first_not_of("0123456789,") == std::string_view::npos;
  const auto suits = [&](std::size_t i) {
    if (wanted.empty()) return all[i].name == best.name;
    return by_number ? fmt::format(",{},", wanted).find(fmt::format(",{},", i)) != std::string::npos
                     : model::lower_case(all[i].name).find(model::lower_case(wanted)) != std::string::npos;
  };
  std::vector<std::size_t> suitable;
  std::vector<std::string> choices;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (suits(i)) suitable.push_back(i);
    choices.push_back(fmt::format("{} ({})", i, all[i].name));
  }
  const auto asked = static_cast<std::size_t>(by_number ? std::ranges::count(wanted, ',') + 1 : 1);
  if (suitable.size() < asked) {
    throw std::runtime_error(
        fmt::format("CATUNE_DEVICE={} is neither a part of a device's name nor a list of distinct numbers; "
                    "choose from: {}",
                    wanted, fmt::join(choices, ", ")));
  }
  return suitable[rank_in_node % suitable.size()];
}

}  // namespace catune::kernels::device
