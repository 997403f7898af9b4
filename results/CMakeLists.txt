find_package(SQLite3 REQUIRED)

catune_library(results
  SOURCES database.cpp labels.cpp lookup.cpp ranking.cpp scalability.cpp table.cpp table_file.cpp
          diagnosis.cpp distribution.cpp validation.cpp
  PUBLIC catune_model
  PRIVATE SQLite::SQLite3 yaml-cpp)
