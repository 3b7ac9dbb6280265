dexel_library(model DEPENDS dexel_brep dexel_formats)

# The files are small, and most of their compile time is the standard headers'.
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(dexel_model PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
endif()
