dexel_library(sequence DEPENDS dexel_support dexel_solid)

# Nothing here is hot, and most of the compile time is the headers'.
target_compile_options(dexel_sequence PRIVATE -O1)
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(dexel_sequence PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 5)
endif()
