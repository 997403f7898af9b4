catune_library(formats
  HOT digest.cpp file.cpp matrices/assemble.cpp matrices/edge_list.cpp matrices/graph.cpp matrices/matrix.cpp
      matrices/matrix_market.cpp matrices/npy.cpp matrices/npz.cpp matrices/matrix_export.cpp matrices/result_parts.cpp
      matrices/rutherford_boeing.cpp matrices/staged.cpp meshes/gmsh.cpp meshes/gmsh_fields.cpp meshes/mesh.cpp
      meshes/mesh_lines.cpp meshes/mesh_parts.cpp meshes/obj.cpp meshes/renumbering.cpp meshes/su2.cpp
      particles/lammps_binary.cpp particles/lammps_data.cpp particles/lammps_dump.cpp particles/lammps_frame.cpp
      particles/particles.cpp particles/rows.cpp particles/xyz.cpp particles/xyz_export.cpp text/archive.cpp
      text/cells.cpp text/line_reader.cpp text/observations.cpp text/numeric_table.cpp text/input_file.cpp
  COLD atomic_file.cpp used_files.cpp matrices/cluster_labels.cpp matrices/edge_layout.cpp matrices/estimate_export.cpp
       matrices/fortran_format.cpp matrices/gml.cpp meshes/element_kind.cpp particles/binary_particles.cpp
       particles/columns.cpp particles/lammps_styles.cpp particles/nist.cpp particles/reorder.cpp text/name_table.cpp
       text/numeric_header.cpp text/table_layout.cpp timings/benchmarks.cpp timings/duration.cpp
       timings/extrap.cpp timings/time_heading.cpp
  PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB ${RBIO_LIBRARY})
target_include_directories(catune_formats SYSTEM PRIVATE ${SUITESPARSE_INCLUDE_DIR})

set_source_files_properties(text/archive.cpp PROPERTIES
  COMPILE_DEFINITIONS CATUNE_FOUND_LIBARCHIVE=$<BOOL:${CATUNE_HAS_LIBARCHIVE}>)
if(CATUNE_HAS_LIBARCHIVE)
  target_link_libraries(catune_formats PRIVATE LibArchive::LibArchive)
endif()
