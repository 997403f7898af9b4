catune_library(formats
  HOT assemble.cpp digest.cpp file.cpp graph.cpp lammps_data.cpp lammps_dump.cpp lines.cpp matrix.cpp
      matrix_market.cpp mesh.cpp npy.cpp observations.cpp output.cpp particle_rows.cpp particles.cpp
      result_parts.cpp rutherford_boeing.cpp staged.cpp table.cpp text.cpp xyz.cpp xyz_output.cpp
      matrices/edge_list.cpp
      matrices/npz.cpp meshes/gmsh.cpp meshes/gmsh_fields.cpp meshes/mesh_lines.cpp meshes/mesh_parts.cpp
      meshes/obj.cpp meshes/renumbering.cpp meshes/su2.cpp particles/lammps_binary.cpp particles/lammps_frame.cpp
      text/archive.cpp text/cells.cpp text/decimal_marks.cpp
  COLD atomic_file.cpp benchmarks.cpp estimate_output.cpp gml.cpp lammps_styles.cpp nist.cpp particle_columns.cpp
       particle_rewrite.cpp table_layout.cpp xyz_comment.cpp matrices/edge_layout.cpp matrices/fortran_format.cpp
       meshes/element_kind.cpp meshes/mesh_format.cpp particles/binary_particles.cpp particles/boundary_note.cpp
       text/cluster_table.cpp text/name_table.cpp text/numeric_header.cpp timings/duration.cpp timings/line_prefix.cpp
       timings/time_heading.cpp used_files.cpp
  PRIVATE ZLIB::ZLIB ${RBIO_LIBRARY})
target_include_directories(catune_formats SYSTEM PRIVATE ${SUITESPARSE_INCLUDE_DIR})

set_source_files_properties(text/archive.cpp PROPERTIES
  COMPILE_DEFINITIONS CATUNE_FOUND_LIBARCHIVE=$<BOOL:${CATUNE_HAS_LIBARCHIVE}>)
if(CATUNE_HAS_LIBARCHIVE)
  target_link_libraries(catune_formats PRIVATE LibArchive::LibArchive)
endif()
