catune_library(model
  SOURCES caches.cpp computer.cpp cost.cpp error.cpp fabric.cpp factor_pairs.cpp flows.cpp grid.cpp job.cpp json.cpp keys.cpp machine.cpp
          machine_file.cpp machine_migration.cpp placement.cpp plan.cpp price.cpp registry.cpp replay.cpp ring.cpp
          script.cpp settings.cpp shape.cpp textbook.cpp transfers.cpp yaml_document.cpp yaml_reader.cpp
          concord/graph.cpp concord/kernel.cpp concord/layout.cpp concord/problem.cpp concord/schedule.cpp
          concord/textbook.cpp
          fmm/expansion.cpp fmm/graph.cpp fmm/kernel.cpp fmm/partners.cpp fmm/problem.cpp fmm/schedule.cpp fmm/survey.cpp
          fmm/tally.cpp fmm/tree.cpp
          gram/kernel.cpp gram/layout.cpp
          kbody/kernel.cpp
          nbody/all_tuples.cpp nbody/crowding.cpp nbody/decomposition.cpp nbody/encounter.cpp nbody/generators.cpp
          nbody/itinerary.cpp nbody/kernel.cpp nbody/layout.cpp nbody/loads.cpp nbody/occupancy.cpp
          nbody/population.cpp nbody/problem.cpp nbody/router.cpp nbody/schedule.cpp nbody/tasks.cpp
          nbody/textbook.cpp nbody/torus.cpp nbody/tour.cpp nbody/window.cpp nbody/workload.cpp
          order/curves.cpp order/fronts.cpp order/graph.cpp order/minimum_degree.cpp order/named.cpp
          order/permutation.cpp order/work.cpp
          pairlist/cells.cpp pairlist/kernel.cpp pairlist/layout.cpp pairlist/problem.cpp pairlist/schedule.cpp
          pairlist/survey.cpp
          probe/kernel.cpp
          program/definition.cpp program/definition_file.cpp program/kernel.cpp program/key_sections.cpp
          program/pattern.cpp program/space.cpp program/stored_values.cpp program/values.cpp
          spmm/generator.cpp spmm/kernel.cpp spmm/layout.cpp spmm/marginal.cpp spmm/problem.cpp spmm/schedule.cpp
          spmm/search.cpp spmm/sparsity.cpp spmm/textbook.cpp spmm/transpose.cpp
          tasks/dag.cpp tasks/frontier.cpp tasks/replay.cpp tasks/traversal.cpp
          treepm/clock.cpp treepm/domains.cpp treepm/kernel.cpp treepm/layout.cpp treepm/mesh_error.cpp treepm/outlook.cpp
          treepm/problem.cpp treepm/schedule.cpp
  PUBLIC nlohmann_json::nlohmann_json
  PRIVATE yaml-cpp)

pkg_check_modules(muparser QUIET IMPORTED_TARGET muparser)
if(muparser_FOUND)
  target_sources(catune_model PRIVATE program/formula.cpp)
  target_link_libraries(catune_model PRIVATE PkgConfig::muparser)
else()
  message(STATUS "muParser (libmuparser-dev) was not found, so external programs cannot be tuned")
  target_sources(catune_model PRIVATE program/no_formula.cpp)
endif()

# The lookup library alone does without SuiteSparse.
if(NOT CATUNE_LOOKUP_ONLY)
  find_path(AMD_INCLUDE_DIR amd.h PATH_SUFFIXES suitesparse REQUIRED)
  find_library(AMD_LIBRARY amd REQUIRED)
  set_source_files_properties(order/minimum_degree.cpp PROPERTIES
    COMPILE_DEFINITIONS CATUNE_HAS_AMD INCLUDE_DIRECTORIES ${AMD_INCLUDE_DIR} SKIP_PRECOMPILE_HEADERS ON)
  target_link_libraries(catune_model PRIVATE ${AMD_LIBRARY})
endif()
