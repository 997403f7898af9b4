catune_public_library(lookup
  SOURCES lookup.cpp words.cpp
  HEADERS lookup.h lookup.hpp
  PRIVATE catune_tables)
# Only the functions of lookup.h are exported, and not the standard library's templates that they use.
target_link_options(catune_lookup PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(catune_lookup PROPERTIES LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
