dexel_library(fem DEPENDS dexel_runtime)
# Packs are passed by value only between functions that are inlined into one launch.
target_compile_options(dexel_fem PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-Wno-psabi>)
if(DEXEL_CUDA)
  target_include_directories(dexel_fem SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
endif()
