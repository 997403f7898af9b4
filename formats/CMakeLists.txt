find_package(ZLIB REQUIRED)

# SuiteSparse before version 6 ships neither CMake nor pkg-config files.
find_path(RBIO_INCLUDE_DIR RBio.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(RBIO_LIBRARY rbio REQUIRED)

catune_library(formats
  SOURCES assemble.cpp atomic_file.cpp digest.cpp file.cpp lammps_data.cpp lammps_dump.cpp lammps_styles.cpp
          lines.cpp matrix.cpp matrix_market.cpp nist.cpp npy.cpp output.cpp particle_columns.cpp
          particle_rows.cpp particles.cpp rutherford_boeing.cpp staged.cpp table.cpp table_layout.cpp text.cpp
          xyz.cpp xyz_comment.cpp xyz_output.cpp benchmarks.cpp estimate_output.cpp gml.cpp graph.cpp mesh.cpp
          observations.cpp particle_rewrite.cpp
          matrices/edge_layout.cpp matrices/edge_list.cpp matrices/fortran_format.cpp matrices/npz.cpp
          text/archive.cpp text/cells.cpp text/cluster_table.cpp text/name_table.cpp text/numeric_header.cpp
          meshes/element_kind.cpp meshes/gmsh.cpp meshes/gmsh_fields.cpp meshes/mesh_format.cpp meshes/mesh_lines.cpp
          meshes/mesh_parts.cpp meshes/obj.cpp meshes/renumbering.cpp meshes/su2.cpp
          particles/binary_particles.cpp particles/boundary_note.cpp particles/lammps_binary.cpp
          particles/lammps_frame.cpp
          timings/duration.cpp timings/line_prefix.cpp timings/time_heading.cpp
  PRIVATE ZLIB::ZLIB ${RBIO_LIBRARY})
target_include_directories(catune_formats SYSTEM PRIVATE ${RBIO_INCLUDE_DIR})

find_package(LibArchive 3.3.3 QUIET)
set_source_files_properties(text/archive.cpp PROPERTIES
  COMPILE_DEFINITIONS CATUNE_FOUND_LIBARCHIVE=$<BOOL:${LibArchive_FOUND}>)
if(LibArchive_FOUND)
  target_link_libraries(catune_formats PRIVATE LibArchive::LibArchive)
else()
  message(STATUS "libarchive (libarchive-dev) was not found, so catune reads gzip, but no tar, zip, .npz, bzip2, xz or zstd")
endif()
