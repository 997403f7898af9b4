catune_library(plots
  SOURCES breakdown.cpp efficiency.cpp figure.cpp gnuplot.cpp panel.cpp regime_map.cpp regions.cpp report.cpp
          scalability.cpp scaling.cpp diagnosis.cpp validation.cpp
  PUBLIC catune_model catune_results fmt::fmt)
