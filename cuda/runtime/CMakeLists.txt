dexel_library(runtime DEPENDS ${CMAKE_DL_LIBS})
target_sources(dexel_runtime PRIVATE cpu/algorithms.cpp cpu/cpu_device.cpp)
target_link_libraries(dexel_runtime PRIVATE TBB::tbb fmt::fmt)
if(DEXEL_CUDA)
  target_sources(dexel_runtime PRIVATE gpu/algorithms.cu gpu/cuda_device.cpp)
  target_include_directories(dexel_runtime SYSTEM PUBLIC
    $<$<COMPILE_LANGUAGE:CXX>:${CUDAToolkit_INCLUDE_DIRS}>)
endif()
