catune_library(plots
  COLD breakdown.cpp chart.cpp diagnosis.cpp efficiency.cpp figure.cpp fits.cpp gnuplot.cpp heat_map.cpp
       host_matrix.cpp network.cpp panel.cpp regime_map.cpp regions.cpp report.cpp report_profiles.cpp
       result_figure.cpp scalability.cpp scaling.cpp scatter.cpp timeline.cpp validation.cpp
  PUBLIC catune_model catune_results fmt::fmt
  PRIVATE catune_formats)
