find_package(Eigen3 3.4 REQUIRED NO_MODULE)

catune_library(clusters
  SOURCES baseline.cpp clustering.cpp igraph.cpp jaccard.cpp watershed.cpp
  PUBLIC catune_formats
  PRIVATE Eigen3::Eigen ${CMAKE_DL_LIBS})

pkg_check_modules(igraph QUIET IMPORTED_TARGET igraph>=0.10)
if(NOT igraph_FOUND)
  message(STATUS "igraph 0.10 (libigraph-dev) was not found, so catune cluster has no Louvain and no scores")
  return()
endif()
catune_add_to_layer(igraph MODULE igraph_module.cpp)
target_link_libraries(catune_igraph PRIVATE catune_clusters PkgConfig::igraph)
set_target_properties(catune_igraph PROPERTIES
  PREFIX "" SUFFIX .so LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/catune INSTALL_RPATH_USE_LINK_PATH ON)
if(CATUNE_INSTALL)
  install(TARGETS catune_igraph DESTINATION libexec/catune)
endif()
