# Finds every library, checks its least version, and names all that are missing in one message.
#
# Versions are compared here, since several packages refuse a request for an older major version than their own.

set(catune_missing "")
set(catune_left_out "")

# Sets `problem` to why a library will not do, or to nothing.
function(catune_check_library name found version least debian conda)
  string(STRIP "${name} ${least}" wanted)
  if(least)
    string(APPEND wanted " or later")
  endif()
  set(packages "Debian: ${debian}; conda-forge: ${conda}")
  if(NOT found)
    set(problem "${wanted} was not found (${packages})" PARENT_SCOPE)
  elseif(version AND version VERSION_LESS least)
    set(problem "${wanted} is needed, and ${version} was found (${packages})" PARENT_SCOPE)
  else()
    set(problem "" PARENT_SCOPE)
  endif()
endfunction()

# catune_require(NAME FOUND VERSION LEAST DEBIAN CONDA)
function(catune_require name found version least debian conda)
  catune_check_library("${name}" "${found}" "${version}" "${least}" "${debian}" "${conda}")
  if(problem)
    set(catune_missing "${catune_missing}\n  ${problem}" PARENT_SCOPE)
  endif()
endfunction()

# catune_optional(VARIABLE NAME FOUND VERSION LEAST DEBIAN CONDA LOSS)
# Sets VARIABLE to whether the library will do. LOSS says what catune lacks without it.
function(catune_optional variable name found version least debian conda loss)
  catune_check_library("${name}" "${found}" "${version}" "${least}" "${debian}" "${conda}")
  if(problem)
    set(catune_left_out "${catune_left_out}${problem}, so ${loss}.\n" PARENT_SCOPE)
    set(${variable} OFF PARENT_SCOPE)
  else()
    set(${variable} ON PARENT_SCOPE)
  endif()
endfunction()

# Reads a version from the three macros that a header defines for it.
function(catune_header_version variable header)
  set(parts "")
  if(EXISTS ${header})
    foreach(macro IN LISTS ARGN)
      file(STRINGS ${header} line REGEX "^#define +${macro} +[0-9]+" LIMIT_COUNT 1)
      string(REGEX REPLACE "^#define +${macro} +([0-9]+).*" "\\1" number "${line}")
      list(APPEND parts ${number})
    endforeach()
  endif()
  list(JOIN parts . version)
  set(${variable} "${version}" PARENT_SCOPE)
endfunction()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  catune_require(g++ ON ${CMAKE_CXX_COMPILER_VERSION} 12 g++ gxx)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  catune_require(clang ON ${CMAKE_CXX_COMPILER_VERSION} 14 clang clangxx)
endif()

find_package(PkgConfig QUIET)
catune_require(pkg-config "${PKG_CONFIG_FOUND}" "" "" pkg-config pkg-config)
macro(catune_find_module prefix)
  if(PKG_CONFIG_FOUND)
    pkg_search_module(${prefix} QUIET IMPORTED_TARGET GLOBAL ${ARGN})
  endif()
endmacro()

find_package(fmt QUIET CONFIG)
catune_require(fmt "${fmt_FOUND}" "${fmt_VERSION}" 9 libfmt-dev fmt)
find_package(nlohmann_json QUIET CONFIG)
catune_require(nlohmann-json "${nlohmann_json_FOUND}" "${nlohmann_json_VERSION}" 3.9 nlohmann-json3-dev nlohmann_json)
find_package(yaml-cpp QUIET CONFIG)
catune_require(yaml-cpp "${yaml-cpp_FOUND}" "${yaml-cpp_VERSION}" 0.7 libyaml-cpp-dev yaml-cpp)
if(TARGET yaml-cpp::yaml-cpp AND NOT TARGET yaml-cpp)  # its name until version 0.8
  add_library(yaml-cpp INTERFACE IMPORTED)
  target_link_libraries(yaml-cpp INTERFACE yaml-cpp::yaml-cpp)
endif()
catune_find_module(muparser muparser)
catune_optional(CATUNE_HAS_MUPARSER muParser "${muparser_FOUND}" "${muparser_VERSION}" 2.3 libmuparser-dev muparser
                "your own programs cannot be tuned")

if(NOT CATUNE_LOOKUP_ONLY)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  catune_require(MPI "${MPI_CXX_FOUND}" "${MPI_CXX_VERSION}" 3.0 "libopenmpi-dev or libmpich-dev" "openmpi or mpich")
  find_package(OpenMP QUIET COMPONENTS CXX)
  catune_require(OpenMP "${OpenMP_CXX_FOUND}" "" "" "libomp-dev, for clang" llvm-openmp)
  find_package(CLI11 QUIET CONFIG)
  catune_require(CLI11 "${CLI11_FOUND}" "${CLI11_VERSION}" 2.1 libcli11-dev cli11)
  find_package(Eigen3 QUIET CONFIG)
  catune_require(Eigen "${Eigen3_FOUND}" "${Eigen3_VERSION}" 3.4 libeigen3-dev eigen)
  find_package(hwy QUIET CONFIG)
  catune_require(Highway "${hwy_FOUND}" "${hwy_VERSION}" 1.0.3 libhwy-dev libhwy)
  catune_find_module(hwloc hwloc)
  catune_require(hwloc "${hwloc_FOUND}" "${hwloc_VERSION}" 2.5 libhwloc-dev libhwloc)
  catune_find_module(openblas openblas)
  catune_require(OpenBLAS "${openblas_FOUND}" "${openblas_VERSION}" 0.3.10 libopenblas-dev openblas)
  find_package(SQLite3 QUIET)
  catune_require(SQLite "${SQLite3_FOUND}" "${SQLite3_VERSION}" 3.26 libsqlite3-dev sqlite)
  if(SQLite3_FOUND AND NOT TARGET SQLite3::SQLite3)  # its name in recent versions of CMake
    add_library(SQLite3::SQLite3 ALIAS SQLite::SQLite3)
  endif()
  find_package(ZLIB QUIET)
  catune_require(zlib "${ZLIB_FOUND}" "${ZLIB_VERSION_STRING}" 1.2.7 zlib1g-dev zlib)

  # SuiteSparse before version 7 ships neither CMake nor pkg-config files.
  find_path(SUITESPARSE_INCLUDE_DIR SuiteSparse_config.h PATH_SUFFIXES suitesparse)
  find_library(AMD_LIBRARY amd)
  find_library(CHOLMOD_LIBRARY cholmod)
  find_library(RBIO_LIBRARY rbio)
  set(found OFF)
  if(SUITESPARSE_INCLUDE_DIR AND AMD_LIBRARY AND CHOLMOD_LIBRARY AND RBIO_LIBRARY)
    set(found ON)
  endif()
  catune_header_version(version ${SUITESPARSE_INCLUDE_DIR}/SuiteSparse_config.h
                        SUITESPARSE_MAIN_VERSION SUITESPARSE_SUB_VERSION SUITESPARSE_SUBSUB_VERSION)
  catune_require("SuiteSparse (AMD, CHOLMOD and RBio)" ${found} "${version}" 5.10 libsuitesparse-dev suitesparse)

  find_package(LibArchive QUIET)
  catune_optional(CATUNE_HAS_LIBARCHIVE libarchive "${LibArchive_FOUND}" "${LibArchive_VERSION}" 3.3.3 libarchive-dev
                  libarchive "catune reads gzip, but no tar, zip, .npz, bzip2, xz or zstd")
  catune_find_module(igraph igraph)
  catune_optional(CATUNE_HAS_IGRAPH igraph "${igraph_FOUND}" "${igraph_VERSION}" 0.10 libigraph-dev igraph
                  "catune cluster has no Louvain and no scores")
  catune_find_module(FFTW fftw3)
  catune_optional(CATUNE_HAS_FFTW FFTW "${FFTW_FOUND}" "${FFTW_VERSION}" 3.3 libfftw3-dev fftw
                  "treepm can be predicted, but not run")
  catune_find_module(HDF5 hdf5-serial hdf5)
  catune_optional(CATUNE_HAS_HDF5 HDF5 "${HDF5_FOUND}" "${HDF5_VERSION}" 1.10.2 libhdf5-dev hdf5
                  "treepm has no checkpoints")

  set(CATUNE_HAS_SIMGRID OFF)
  if(CATUNE_SIMGRID)
    find_path(SMPI_INCLUDE_DIR smpi.h PATH_SUFFIXES smpi)
    find_library(SIMGRID_LIBRARY simgrid)
    set(found OFF)
    if(SMPI_INCLUDE_DIR AND SIMGRID_LIBRARY)
      set(found ON)
    endif()
    catune_header_version(version ${SMPI_INCLUDE_DIR}/../simgrid/version.h
                          SIMGRID_VERSION_MAJOR SIMGRID_VERSION_MINOR SIMGRID_VERSION_PATCH)
    catune_optional(CATUNE_HAS_SIMGRID SimGrid ${found} "${version}" 3.32 libsimgrid-dev simgrid
                    "--on sim: is refused")
  endif()
endif()

if(CATUNE_TESTS)
  find_package(Catch2 QUIET CONFIG)
  catune_require("Catch2 (for the tests)" "${Catch2_FOUND}" "${Catch2_VERSION}" 2.13 catch2 catch2)
endif()

if(catune_missing)
  message(FATAL_ERROR "catune cannot be built with what is here:${catune_missing}\n"
          "Load their modules, add their folders to CMAKE_PREFIX_PATH, or take them all from packaging/environment.yml.")
endif()
if(catune_left_out)
  string(STRIP "${catune_left_out}" catune_left_out)
  message(NOTICE "${catune_left_out}")
endif()
