catune_library(model
  SOURCES cost.cpp error.cpp fabric.cpp flows.cpp grid.cpp job.cpp json.cpp keys.cpp machine.cpp machine_file.cpp
          machine_migration.cpp placement.cpp plan.cpp price.cpp registry.cpp replay.cpp ring.cpp script.cpp
          settings.cpp textbook.cpp transfers.cpp yaml_reader.cpp
          gram/kernel.cpp gram/layout.cpp
          kbody/kernel.cpp
          nbody/all_tuples.cpp nbody/crowding.cpp nbody/decomposition.cpp nbody/encounter.cpp nbody/generators.cpp
          nbody/itinerary.cpp nbody/kernel.cpp nbody/layout.cpp nbody/loads.cpp nbody/occupancy.cpp
          nbody/population.cpp nbody/problem.cpp nbody/router.cpp nbody/schedule.cpp nbody/tasks.cpp
          nbody/textbook.cpp nbody/torus.cpp nbody/tour.cpp nbody/window.cpp nbody/workload.cpp
          probe/kernel.cpp
          spmm/generator.cpp spmm/kernel.cpp spmm/layout.cpp spmm/marginal.cpp spmm/problem.cpp spmm/schedule.cpp
          spmm/search.cpp spmm/sparsity.cpp spmm/textbook.cpp spmm/transpose.cpp
  PUBLIC nlohmann_json::nlohmann_json yaml-cpp)
