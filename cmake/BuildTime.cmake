# What keeps a build short: unity batches, shared precompiled headers, less optimisation for code that is not hot, and
# ccache and a faster linker where they are present. scripts/lint compiles each file alone, without precompiled
# headers, and so still finds a missing #include.

set(CATUNE_BATCH_SIZE 16 CACHE STRING "Source files that are compiled together; 1 compiles each alone")

# g++ compiles a tenth or more faster if it collects no garbage below 600 MB. The code is the same.
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=ggc-min-heapsize=600000>)

if(PROJECT_IS_TOP_LEVEL)
  find_program(CATUNE_CCACHE ccache DOC "A compiler cache, or OFF")
  if(CATUNE_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    # Without these settings ccache passes over precompiled headers, and preprocesses each file twice.
    set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros CCACHE_DEPEND=1 ${CATUNE_CCACHE})
    add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,Clang>:SHELL:-Xclang -fno-pch-timestamp>")
  endif()

  include(CheckLinkerFlag)
  if(NOT "${CMAKE_EXE_LINKER_FLAGS} ${CMAKE_CXX_FLAGS}" MATCHES "-fuse-ld|-flto" AND NOT CMAKE_LINKER_TYPE
     AND NOT CMAKE_INTERPROCEDURAL_OPTIMIZATION)
    foreach(linker mold lld)
      check_linker_flag(CXX -fuse-ld=${linker} CATUNE_HAS_${linker})
      if(CATUNE_HAS_${linker})
        add_link_options($<$<LINK_LANGUAGE:CXX>:-fuse-ld=${linker}>)
        break()
      endif()
    endforeach()
  endif()
endif()

# catune_kind_of_code(KIND [FLAGS flag...] [HEADERS header...] [LIBRARIES library...])
# A precompiled header serves only files with the same flags, so each kind of code has its own.
function(catune_kind_of_code kind)
  cmake_parse_arguments(arg "" "" "FLAGS;HEADERS;LIBRARIES" ${ARGN})
  set(empty ${PROJECT_BINARY_DIR}/empty.cpp)
  file(CONFIGURE OUTPUT ${empty} CONTENT "")
  add_library(catune_pch_${kind} OBJECT EXCLUDE_FROM_ALL ${empty})
  target_link_libraries(catune_pch_${kind} PRIVATE fmt::fmt ${arg_LIBRARIES})
  # Any of it may end up in a shared library, and then need be no slower than in a program. Some
  # libraries ask for -pthread, so all have it.
  target_compile_options(catune_pch_${kind} PRIVATE -fPIC -fno-semantic-interposition -pthread ${arg_FLAGS})
  target_precompile_headers(catune_pch_${kind} PRIVATE <algorithm> <array> <chrono> <cmath> <filesystem> <fstream>
    <functional> <map> <memory> <numeric> <optional> <set> <span> <sstream> <string> <variant> <vector> <fmt/format.h>
    <fmt/ranges.h> ${arg_HEADERS})
endfunction()

# Compiles the target's files as a kind of code, in batches of neighbours in its list.
function(catune_compile_as target kind)
  get_target_property(flags catune_pch_${kind} COMPILE_OPTIONS)
  target_compile_options(${target} PRIVATE ${flags})
  cmake_language(EVAL CODE "cmake_language(DEFER CALL catune_share_precompiled_header ${target} ${kind})")
  if(CATUNE_BATCH_SIZE GREATER 1)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE ${CATUNE_BATCH_SIZE})
    # g++ takes an included file for a header, whose classes must not hold those of an unnamed namespace.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endif()
endfunction()

# With a precompiled header g++ silently takes on the optimisation flags that it was made with. So a file with flags of
# its own goes without, as does a target with OpenMP.
function(catune_share_precompiled_header target kind)
  get_target_property(libraries ${target} LINK_LIBRARIES)
  if(OpenMP::OpenMP_CXX IN_LIST libraries)
    return()
  endif()
  target_precompile_headers(${target} REUSE_FROM catune_pch_${kind})
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source IN LISTS sources)
    get_source_file_property(flags ${source} COMPILE_OPTIONS)
    if(flags)
      set_source_files_properties(${source} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
    endif()
  endforeach()
endfunction()

# Hot code is timed, or loops over an input, a plan or a search. Cold code deals in words, files and processes, and
# g++ compiles it in half the time if it inlines little of the standard library.
catune_kind_of_code(hot)
set(optimised $<CONFIG:Release,RelWithDebInfo>)
catune_kind_of_code(cold
  FLAGS $<${optimised}:-O1> $<$<AND:${optimised},$<CXX_COMPILER_ID:GNU>>:--param=max-inline-insns-single=8>
  HEADERS <nlohmann/json.hpp> LIBRARIES nlohmann_json::nlohmann_json)
