dexel_library(agent DEPENDS dexel_gym dexel_nn)

file(GLOB weights ${CMAKE_CURRENT_SOURCE_DIR}/weights/*.weights)
set_source_files_properties(built_in.cpp PROPERTIES
  OBJECT_DEPENDS "${weights}"
  COMPILE_DEFINITIONS DEXEL_WEIGHTS_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/weights")

# The hot loops are in cuda/nn, and most of the compile time is the headers'.
target_compile_options(dexel_agent PRIVATE -O1)
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(dexel_agent PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 4)
endif()
