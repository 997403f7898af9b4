find_package(ZLIB REQUIRED)

# SuiteSparse before version 6 ships neither CMake nor pkg-config files.
find_path(RBIO_INCLUDE_DIR RBio.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(RBIO_LIBRARY rbio REQUIRED)

catune_library(formats
  SOURCES assemble.cpp atomic_file.cpp digest.cpp file.cpp lammps_data.cpp lammps_dump.cpp lammps_styles.cpp
          lines.cpp matrix.cpp matrix_market.cpp nist.cpp npy.cpp output.cpp particle_columns.cpp
          particle_rows.cpp particles.cpp rutherford_boeing.cpp staged.cpp table.cpp table_layout.cpp text.cpp
          xyz.cpp xyz_comment.cpp xyz_output.cpp benchmarks.cpp estimate_output.cpp gml.cpp graph.cpp mesh.cpp
          mesh_text.cpp observations.cpp particle_rewrite.cpp
  PRIVATE ZLIB::ZLIB ${RBIO_LIBRARY})
target_include_directories(catune_formats SYSTEM PRIVATE ${RBIO_INCLUDE_DIR})
