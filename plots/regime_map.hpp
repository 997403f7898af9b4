// Regime maps: which algorithm and replication factor wins where.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <catune/model/pricing/cost.hpp>
#include <catune/plots/drawing/figure.hpp>

namespace catune::plots {

struct MapAxis {
  std::string key;             ///< "ranks", "density"
  std::vector<double> values;  ///< positive and rising, about evenly spaced on a log scale
};

struct MapCell {
  std::string algorithm;  ///< the winner's region; empty where nothing fits in memory
  model::Index replication = 1;
  std::string config;  ///< the winner in full, as key=value
  double cost = 0;
  bool extrapolated = false;
  model::Index step = 0;  ///< of the colour scale
  double ratio = 0;       ///< that the step stands for, if the scale has a column
};

struct ColourScale {
  std::string title = "best c";
  std::string note;                ///< below the title
  std::vector<std::string> steps;  ///< from light to dark; if there are none, each c that occurs is one
  std::string column;              ///< the heading of the cells' ratios in a CSV file; empty for none
};

/// A case that has run.
struct MapMark {
  enum class Verdict { agrees, differs, untried };

  double x = 0, y = 0;
  Verdict verdict = Verdict::untried;  ///< on the choice of the nearest cell
};

struct RegimeMap {
  std::string title;      ///< the kernel, and the keys that stay fixed
  std::string subtitle;   ///< source, model and machine: "predicted: fewest words, by the textbook model"
  std::string cost_name;  ///< "seconds", "words" or "messages"
  MapAxis x, y;
  std::vector<MapCell> cells;                       ///< row by row: cells[iy * x.values.size() + ix]
  model::Source source = model::Source::predicted;  ///< put before the subtitle, unless that names it
  bool shows_replication = true;  ///< if not, colours only tell the regions apart, unless the scale has steps
  bool is_settled = true;         ///< if not, the refinement ran out of its budget
  ColourScale scale;
  std::vector<MapMark> marks;
  std::string marks_source;  ///< "measured" or "simulated"
  model::Index width = 700;  ///< in pixels
  model::Index height = 0;   ///< likewise; 0 for 400 pixels between the axes
};

Figure map_figure(const RegimeMap& map);

/// Whether write_map() writes numbers to this path, and no picture.
bool is_table_path(const std::filesystem::path& path);
/// Writes .svg, .png or .pdf, with its data and gnuplot script beside it, or .csv alone.
void write_map(const RegimeMap& map, const std::filesystem::path& path);

}  // namespace catune::plots
