# What the lookup library shares with the program. It must not need SQLite.
catune_library(tables
  HOT choice.cpp distance.cpp lookup.cpp question.cpp
  COLD entry_checker.cpp header_row.cpp labels.cpp ranking.cpp table.cpp table_file.cpp table_header.cpp
       table_merge.cpp table_programs.cpp
  PUBLIC catune_model)
configure_file(table.schema.json ${PROJECT_BINARY_DIR}/share/catune/table.schema.json COPYONLY)
if(CATUNE_LOOKUP_ONLY)
  return()
endif()

find_package(Threads REQUIRED)
catune_library(results
  COLD crossover.cpp database.cpp database_locking.cpp database_merge.cpp diagnosis.cpp distribution.cpp file_lock.cpp
       health.cpp health_text.cpp lock_file.cpp program_trials.cpp rows.cpp scalability.cpp validation.cpp
  PUBLIC catune_tables
  PRIVATE SQLite3::SQLite3 Threads::Threads)
