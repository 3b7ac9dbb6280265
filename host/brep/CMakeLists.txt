dexel_library(brep DEPENDS dexel_sequence dexel_formats dexel_cast dexel_voxel)

# Whatever links this library needs the module at run time.
add_subdirectory(occt)
add_library(dexel_needs_occt INTERFACE)
add_dependencies(dexel_needs_occt dexel_occt dexel_occt_taper)
target_link_libraries(dexel_brep INTERFACE dexel_needs_occt)

# Nothing here is hot, and most of the compile time is the headers'.
target_compile_options(dexel_brep PRIVATE -O1)
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(dexel_brep PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 3)
endif()
