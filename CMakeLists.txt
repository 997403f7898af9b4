cmake_minimum_required(VERSION 3.21)
project(catune VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Autotuning and performance models for communication-avoiding algorithms")

option(CATUNE_TESTS "Build the test suite" ${PROJECT_IS_TOP_LEVEL})
option(CATUNE_BENCHMARKS "Build the benchmarks, which need their peers" OFF)
option(CATUNE_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Layers)

find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

add_subdirectory(formats)
add_subdirectory(model)
add_subdirectory(kernels)
add_subdirectory(results)
add_subdirectory(tuner)
add_subdirectory(plots)
add_subdirectory(cli)
add_subdirectory(experiments)

if(CATUNE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
