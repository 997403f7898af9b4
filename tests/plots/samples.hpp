// Made-up maps, and ways to look at figures.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <string>

#include <catune/plots/regime_map.hpp>

#include "results/samples.hpp"

namespace catune::test {

/// 3 x 2 cells: "ring" on the left, "tree" on the right, and a lower right corner where nothing fits.
inline plots::RegimeMap sample_map() {
  return {.title = "demo n=4096",
          .subtitle = "fewest words",
          .cost_name = "words",
          .x = {"density", {0.001, 0.01, 0.1}},
          .y = {"ranks", {4, 16}},
          .cells = {{"ring", 1, "c=1", 10},
                    {"tree", 2, "c=2", 20},
                    {},
                    {"ring", 4, "c=4", 40},
                    {"ring", 4, "c=4", 50},
                    {"tree", 8, "c=8", 60}}};
}

inline int occurrences(const std::string& text, const std::string& part) {
  int count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

/// Makes `folder` all of PATH for as long as it lives.
class OnlyOnPath {
 public:
  explicit OnlyOnPath(const std::filesystem::path& folder) {
    if (const char* path = std::getenv("PATH")) before_ = path;
    setenv("PATH", folder.c_str(), 1);
  }
  OnlyOnPath(const OnlyOnPath&) = delete;
  OnlyOnPath& operator=(const OnlyOnPath&) = delete;
  ~OnlyOnPath() { setenv("PATH", before_.c_str(), 1); }

 private:
  std::string before_;
};

}  // namespace catune::test
