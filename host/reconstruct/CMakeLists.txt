dexel_library(reconstruct DEPENDS dexel_agent dexel_brep dexel_cells dexel_render)

# The hot loops are kernels, and most of the compile time is the headers'.
target_compile_options(dexel_reconstruct PRIVATE -O1)
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(dexel_reconstruct PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 3)
endif()
