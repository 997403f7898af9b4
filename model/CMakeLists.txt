# What the libraries of orders and of tasks need, so that they take in no more of the model.
catune_library(graphs
  HOT error.cpp order/curves.cpp order/fronts.cpp order/graph.cpp order/minimum_degree.cpp order/named.cpp
      order/permutation.cpp order/work.cpp tasks/dag.cpp tasks/frontier.cpp tasks/replay.cpp tasks/traversal.cpp)

catune_library(model
  HOT caches.cpp cost.cpp fabric.cpp factor_pairs.cpp flows.cpp grid.cpp machine.cpp placement.cpp price.cpp
      replay.cpp ring.cpp script.cpp settings.cpp transfers.cpp concord/graph.cpp concord/layout.cpp
      concord/schedule.cpp fmm/expansion.cpp fmm/graph.cpp fmm/partners.cpp fmm/schedule.cpp fmm/survey.cpp
      fmm/tally.cpp fmm/tree.cpp gram/layout.cpp nbody/all_tuples.cpp nbody/crowding.cpp nbody/decomposition.cpp
      nbody/encounter.cpp nbody/generators.cpp nbody/itinerary.cpp nbody/layout.cpp nbody/loads.cpp
      nbody/occupancy.cpp nbody/population.cpp nbody/router.cpp nbody/schedule.cpp nbody/tasks.cpp nbody/torus.cpp
      nbody/tour.cpp nbody/window.cpp nbody/workload.cpp pairlist/cells.cpp pairlist/layout.cpp pairlist/schedule.cpp
      pairlist/survey.cpp spmm/generator.cpp spmm/layout.cpp spmm/marginal.cpp spmm/schedule.cpp spmm/search.cpp
      spmm/sparsity.cpp spmm/transpose.cpp treepm/clock.cpp treepm/domains.cpp treepm/layout.cpp treepm/mesh_error.cpp
      treepm/outlook.cpp treepm/schedule.cpp
      algorithms/spmm/caller_rows.cpp algorithms/spmm/halo.cpp algorithms/spmm/needed.cpp algorithms/spmm/needed_schedule.cpp
      algorithms/spmm/needed_search.cpp algorithms/spmm/needed_traffic.cpp algorithms/spmm/partitions.cpp
      algorithms/spmm/patches.cpp algorithms/spmm/routing.cpp bounds/sparse_products.cpp
      algorithms/spmm/stencil.cpp algorithms/spmm/vertex_cover.cpp
      algorithms/spmm/grid.cpp algorithms/spmm/grid_plan.cpp algorithms/spmm/grid_schedule.cpp
      algorithms/spmm/grid_search.cpp
      algorithms/nbody/cells.cpp algorithms/nbody/halo_census.cpp algorithms/nbody/halo_plan.cpp
      algorithms/nbody/halo_schedule.cpp algorithms/nbody/halo_search.cpp algorithms/nbody/halo_shape.cpp
      algorithms/nbody/pair_work.cpp
  COLD computer.cpp job.cpp json.cpp keys.cpp machine_file.cpp machine_migration.cpp
       machine/fabric_file.cpp plan.cpp registry.cpp shape.cpp
       textbook.cpp yaml_document.cpp yaml_reader.cpp concord/kernel.cpp concord/problem.cpp concord/textbook.cpp
       fmm/kernel.cpp fmm/problem.cpp gram/kernel.cpp kbody/kernel.cpp nbody/kernel.cpp nbody/problem.cpp
       nbody/textbook.cpp pairlist/kernel.cpp pairlist/problem.cpp probe/kernel.cpp program/definition.cpp
       program/definition_file.cpp program/kernel.cpp program/key_sections.cpp program/pattern.cpp program/space.cpp
       program/stored_values.cpp program/values.cpp spmm/kernel.cpp spmm/problem.cpp spmm/textbook.cpp
       treepm/kernel.cpp treepm/problem.cpp algorithms/spmm/advice.cpp bounds/products.cpp
  PUBLIC catune_graphs nlohmann_json::nlohmann_json
  PRIVATE yaml-cpp)

if(CATUNE_HAS_MUPARSER)
  target_sources(catune_model PRIVATE program/formula.cpp)
  target_link_libraries(catune_model PRIVATE PkgConfig::muparser)
else()
  target_sources(catune_model PRIVATE program/no_formula.cpp)
endif()

# Only this file sees METIS, or else refuses in its place.
target_sources(catune_model PRIVATE order/partition.cpp)
set_source_files_properties(order/partition.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(CATUNE_HAS_METIS)
  set_source_files_properties(order/partition.cpp PROPERTIES COMPILE_DEFINITIONS CATUNE_HAS_METIS)
  target_include_directories(catune_model SYSTEM PRIVATE ${METIS_INCLUDE_DIR})
  target_link_libraries(catune_model PRIVATE ${METIS_LIBRARY})
endif()

# The lookup library alone does without SuiteSparse.
if(NOT CATUNE_LOOKUP_ONLY)
  # Alone, so that the libraries of orders and of tasks, which call neither, do not need AMD.
  set_source_files_properties(order/minimum_degree.cpp order/named.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_compile_definitions(catune_graphs PRIVATE CATUNE_HAS_AMD)
  target_include_directories(catune_graphs SYSTEM PRIVATE ${SUITESPARSE_INCLUDE_DIR})
  target_link_libraries(catune_graphs PRIVATE ${AMD_LIBRARY})
endif()
