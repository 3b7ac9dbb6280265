# Compilers and the flags that every target shares.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(CheckLanguage)
check_language(CUDA)
if(CMAKE_CUDA_COMPILER)
  option(DEXEL_CUDA "Build the kernels for CUDA too" ON)
else()
  option(DEXEL_CUDA "Build the kernels for CUDA too" OFF)
endif()

if(DEXEL_CUDA)
  if(NOT CMAKE_CUDA_ARCHITECTURES)
    set(CMAKE_CUDA_ARCHITECTURES 75)
  endif()
  # Programs choose their runtime, so that the same objects link against the emulator.
  set(CMAKE_CUDA_RUNTIME_LIBRARY None)
  enable_language(CUDA)
  find_package(CUDAToolkit 13.0 REQUIRED)
  # CMake 3.25 does not know that nvcc takes C++20.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
  list(APPEND CMAKE_CUDA_COMPILE_FEATURES cuda_std_20)
  set(CMAKE_CUDA_STANDARD 20)
endif()

find_program(DEXEL_CCACHE ccache)
if(DEXEL_CCACHE)
  set(launcher env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${DEXEL_CCACHE})
  set(CMAKE_CXX_COMPILER_LAUNCHER ${launcher})
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${launcher})
endif()

add_library(dexel_options INTERFACE)
target_include_directories(dexel_options INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_definitions(dexel_options INTERFACE DEXEL_WITH_CUDA=$<BOOL:${DEXEL_CUDA}>)

# nvcc only warns about a host call in a kernel, and then drops it, so its warnings always fail.
# --no-compress keeps the PTX readable for the emulator.
set(cuda_flags --extended-lambda --no-compress -Werror=all-warnings)
set(cxx_flags -Wall -Wextra -Wshadow -fno-math-errno -fno-trapping-math -fno-semantic-interposition)
if(DEXEL_WARNINGS_AS_ERRORS)
  list(APPEND cuda_flags -Xptxas=-warn-spills)
  list(APPEND cxx_flags -Werror)
endif()
if(CMAKE_UNITY_BUILD)
  # These would hold one file's names against another's.
  list(APPEND cxx_flags -Wno-shadow -Wno-subobject-linkage)
endif()
target_compile_options(dexel_options INTERFACE
  "$<$<COMPILE_LANGUAGE:CUDA>:${cuda_flags}>"
  "$<$<COMPILE_LANGUAGE:CXX>:${cxx_flags}>")
target_link_options(dexel_options INTERFACE LINKER:--as-needed)
