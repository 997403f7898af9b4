# What is installed beside programs and libraries, which Layers.cmake installs as they are defined. Nothing in
# an installation names its own prefix, so it can be moved.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/catune)
configure_package_config_file(${CMAKE_CURRENT_LIST_DIR}/catune-config.cmake.in catune-config.cmake
                              INSTALL_DESTINATION ${package_dir} NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(catune-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/catune-config.cmake ${PROJECT_BINARY_DIR}/catune-config-version.cmake
              ${CMAKE_CURRENT_LIST_DIR}/FortranModule.cmake
        DESTINATION ${package_dir})

function(catune_pkg_config name library description)
  set(to_prefix ${CMAKE_INSTALL_PREFIX})
  cmake_path(RELATIVE_PATH to_prefix BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
  cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE include)
  cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_LIBDIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE lib)
  configure_file(${CMAKE_CURRENT_LIST_DIR}/catune.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

catune_pkg_config(catune catune_lookup "Look up the best configuration in a catune table")
catune_pkg_config(catune-order catune_order "Orders of data and of work that suit the caches")
catune_pkg_config(catune-tasks catune_tasks "Runs a graph of tasks on threads, the most urgent first")
install(FILES api/lookup/catune_lookup.f90 DESTINATION share/catune)
install(DIRECTORY ${PROJECT_BINARY_DIR}/share/catune DESTINATION share OPTIONAL)
install(DIRECTORY docs/ examples DESTINATION ${CMAKE_INSTALL_DOCDIR})

if(NOT CATUNE_LOOKUP_ONLY)
  set(more_variables "runtime_fortran_source=\${prefix}/share/catune/catune_runtime.f90\n")
  install(FILES api/runtime/catune_runtime.f90 DESTINATION share/catune)
  catune_pkg_config(catune-runtime catune_runtime "catune's tuned kernels; compile with the MPI wrapper")
  install(FILES cli/completion/catune.bash DESTINATION share/bash-completion/completions RENAME catune)
  install(FILES cli/completion/_catune DESTINATION share/zsh/site-functions)
  install(FILES cli/completion/catune.fish DESTINATION share/fish/vendor_completions.d)
  if(NOT CMAKE_CROSSCOMPILING)
    add_custom_command(OUTPUT catune.1 COMMAND catune manual > catune.1 DEPENDS catune)
    add_custom_target(man-page ALL DEPENDS catune.1)
    add_dependencies(catune_installed man-page)
    install(FILES ${PROJECT_BINARY_DIR}/catune.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  endif()
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The catune developers")
  set(CPACK_PACKAGE_DESCRIPTION "catune predicts which algorithm, replication factor and layout suit a machine,
checks that with a few MPI runs, and hands the choice to production codes.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  if(NOT CATUNE_LOOKUP_ONLY)
    # The launcher is in another package than its library.
    if(MPI_CXX_LIBRARIES MATCHES mpich)
      set(CPACK_DEBIAN_PACKAGE_DEPENDS mpich)
    else()
      set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
    endif()
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot, fonts-dejavu-core")
  endif()
  include(CPack)
endif()
