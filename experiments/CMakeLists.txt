# catune finds its clusters, launchers and presets beside itself.
foreach(kind clusters launchers machines)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${kind}/*)
  foreach(file ${files})
    configure_file(${file} ${PROJECT_BINARY_DIR}/share/catune/${file} COPYONLY)
  endforeach()
endforeach()

if(CATUNE_TESTS OR CATUNE_BENCHMARKS)
  catune_program(make_surface experiments SOURCES parcels/make_surface.cpp LIBRARIES catune_formats catune_kernels)
  catune_program(evaluate_once experiments SOURCES orderings/evaluate_once.cpp LIBRARIES catune_kernels catune_tuner)
endif()

if(CATUNE_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
