dexel_library(gym DEPENDS dexel_brep dexel_pixels)

# Whatever links this library needs the module at run time.
add_subdirectory(io)
add_library(dexel_needs_gym_io INTERFACE)
add_dependencies(dexel_needs_gym_io dexel_gym_io)
target_link_libraries(dexel_gym INTERFACE dexel_needs_gym_io)

# Nothing here is hot, and most of the compile time is the headers'.
target_compile_options(dexel_gym PRIVATE -O1)
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(dexel_gym PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 5)
endif()
