# catune finds its clusters, launchers and presets beside itself.
foreach(kind clusters launchers machines)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${kind}/*)
  foreach(file ${files})
    configure_file(${file} ${PROJECT_BINARY_DIR}/share/catune/${file} COPYONLY)
  endforeach()
endforeach()

if(CATUNE_TESTS OR CATUNE_BENCHMARKS)
  catune_program(make_surface experiments KIND cold SOURCES parcels/make_surface.cpp LIBRARIES catune_formats catune_kernels)
  catune_program(evaluate_once experiments KIND hot SOURCES orderings/evaluate_once.cpp LIBRARIES catune_kernels catune_tuner)
  catune_program(fmm_figure_3 experiments KIND cold SOURCES fmm/figure_3.cpp LIBRARIES catune_plots catune_tuner)
  catune_program(fmm_optimum experiments KIND hot SOURCES fmm/optimum.cpp LIBRARIES catune_model)
endif()

if(CATUNE_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
