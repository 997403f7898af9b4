catune_library(plots
  SOURCES breakdown.cpp figure.cpp gnuplot.cpp regime_map.cpp regions.cpp report.cpp scaling.cpp
  PUBLIC catune_model catune_results fmt::fmt)
