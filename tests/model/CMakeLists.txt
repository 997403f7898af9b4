catune_test(model
  SOURCES costs_test.cpp cursor_test.cpp encounter_test.cpp faster_network_test.cpp nest_bounds_test.cpp
          particle_costs_test.cpp particle_plans_test.cpp dense_grid_test.cpp needed_rows_test.cpp
          plans_test.cpp reading_test.cpp replay_test.cpp team_growth_test.cpp
  LIBRARIES catune_model)
if(CATUNE_HAS_MUPARSER)
  catune_test(written_plans SOURCES written/faults_test.cpp written/pricing_test.cpp LIBRARIES catune_model)
endif()
catune_test(recording SOURCES recording_test.cpp LIBRARIES catune_model)
catune_test(halo_plans SOURCES halo_test.cpp LIBRARIES catune_model)
# These follow millions of steps.
set_source_files_properties(particle_plans_test.cpp plans_test.cpp PROPERTIES COMPILE_OPTIONS -O1)
