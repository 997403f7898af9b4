catune_library(plots
  SOURCES breakdown.cpp efficiency.cpp figure.cpp gnuplot.cpp panel.cpp regime_map.cpp regions.cpp report.cpp
          chart.cpp fits.cpp report_profiles.cpp
          scalability.cpp scaling.cpp
  PUBLIC catune_model catune_results fmt::fmt)
