file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
catune_library(cli
  COLD batch.cpp completion.cpp manual.cpp options.cpp prediction.cpp program_validation.cpp proposed_import.cpp tuning.cpp ${commands}
       output/answer.cpp output/answer_json.cpp output/dry_run.cpp output/figures.cpp output/findings.cpp
       output/maps.cpp output/objective.cpp output/program_scaling_answer.cpp
       output/profile_answer.cpp output/recording_answer.cpp output/result_text.cpp output/run_profile_answer.cpp
       output/scaling_answer.cpp output/stored_runs.cpp
       output/terminal.cpp output/time_left.cpp output/validation_answer.cpp
  PUBLIC catune_clustering catune_plots catune_tuner)

# Apart, since CLI11 is slow to compile.
catune_library(command_line COLD command_line.cpp PUBLIC catune_cli PRIVATE CLI11::CLI11)
target_compile_definitions(catune_command_line PRIVATE CATUNE_VERSION="${PROJECT_VERSION}")

catune_program(catune bin KIND cold SOURCES main.cpp LIBRARIES catune_command_line)
add_dependencies(catune catune-ranks catune-recorder)
foreach(part catune-simulator catune_igraph)
  if(TARGET ${part})
    add_dependencies(catune ${part})
  endif()
endforeach()
