catune_library(plots
  COLD breakdown.cpp efficiency.cpp heat_map.cpp host_matrix.cpp network.cpp profile_fits.cpp program_scaling.cpp regime_map.cpp
       result_figure.cpp roofline.cpp scalability.cpp strong_scaling.cpp validation.cpp drawing/chart.cpp drawing/figure.cpp
       drawing/gnuplot.cpp drawing/panel.cpp drawing/regions.cpp drawing/scatter.cpp report/diagnosis.cpp
       report/profiles.cpp report/report.cpp report/run_page.cpp run_profile.cpp
  PUBLIC catune_model catune_results fmt::fmt
  PRIVATE catune_formats)
