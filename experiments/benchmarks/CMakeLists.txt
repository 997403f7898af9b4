find_package(benchmark REQUIRED)

add_subdirectory(local)
add_subdirectory(formats)
add_subdirectory(lookup)
add_subdirectory(distributed)
add_subdirectory(particles)
add_subdirectory(concord)
add_subdirectory(orders)
