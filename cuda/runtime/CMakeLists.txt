dexel_library(runtime DEPENDS ${CMAKE_DL_LIBS})
target_sources(dexel_runtime PRIVATE cpu/algorithms.cpp cpu/cpu_device.cpp)
target_link_libraries(dexel_runtime PRIVATE TBB::tbb fmt::fmt)
if(DEXEL_CUDA)
  target_sources(dexel_runtime PRIVATE gpu/algorithms.cu gpu/cuda_device.cpp)
  target_include_directories(dexel_runtime SYSTEM PUBLIC
    $<$<COMPILE_LANGUAGE:CXX>:${CUDAToolkit_INCLUDE_DIRS}>)
endif()
# Modules link this library without the CUDA runtime, so what calls it stays in objects of its own.
set_source_files_properties(open_device.cpp gpu/cuda_device.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
