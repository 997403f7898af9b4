# What the libraries of orders and of tasks need, so that they take in no more of the model.
catune_library(graphs
  HOT error.cpp order/curves.cpp order/fronts.cpp order/graph.cpp order/minimum_degree.cpp order/named.cpp
      order/permutation.cpp order/work.cpp tasks/dag.cpp tasks/frontier.cpp tasks/replay.cpp tasks/traversal.cpp)

# Of a kernel's sources, those that deal in keys and formulas are cold.
catune_kernel_sources(hot algorithms workload.hpp Kernel kernel kernels)
set(cold ${hot})
set(cold_names "/(advice|kernel|kernel_list|particle_files|problem|textbook)\\.cpp$")
list(FILTER hot EXCLUDE REGEX ${cold_names})
list(FILTER cold INCLUDE REGEX ${cold_names})

catune_library(model
  HOT keys/settings.cpp machine/caches.cpp machine/fabric.cpp machine/machine.cpp
      machine/placement.cpp machine/team_growth.cpp order/neighbours.cpp plan/cursor.cpp plan/factor_pairs.cpp plan/grid.cpp plan/ring.cpp
      pricing/cost.cpp pricing/flows.cpp pricing/price.cpp pricing/replay.cpp pricing/replay_effort.cpp
      pricing/script.cpp pricing/simulation.cpp pricing/transfers.cpp ${hot}
      program/plan/bindings.cpp program/plan/check.cpp program/plan/expansion.cpp program/plan/rank_grid.cpp
      recording/calls.cpp recording/folding.cpp recording/pricing.cpp recording/recorded_script.cpp
      recording/recording_file.cpp
  COLD job.cpp workload.cpp bounds/loop_nest.cpp bounds/nest_bounds.cpp bounds/products.cpp
       bounds/textbook.cpp bounds/tiles.cpp keys/json.cpp keys/keys.cpp keys/shape.cpp
       keys/yaml_document.cpp keys/yaml_reader.cpp machine/computer.cpp machine/fabric_file.cpp
       machine/machine_file.cpp machine/machine_migration.cpp machine/scaled_network.cpp plan/plan.cpp
       pricing/roofline.cpp
       program/definition.cpp program/definition_file.cpp program/kernel.cpp program/key_sections.cpp
       program/plan/plan_file.cpp program/plan/schedule.cpp program/plan/scope.cpp
       program/pattern.cpp program/space.cpp program/stored_values.cpp program/values.cpp
       ${cold}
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
