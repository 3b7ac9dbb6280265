cmake_minimum_required(VERSION 3.25)
project(dexel VERSION 0.1.0 LANGUAGES C CXX)

option(DEXEL_TESTS "Build the tests and the CUDA emulator" ON)
option(DEXEL_BENCHMARKS "Build the benchmarks in perf/" ON)
option(DEXEL_WARNINGS_AS_ERRORS "Fail on any compiler warning" OFF)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Toolchain)
include(Targets)

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

dexel_add_folders(cuda)
dexel_add_folders(host)
add_subdirectory(tools/dexel)

if(DEXEL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(DEXEL_BENCHMARKS)
  dexel_add_folders(perf)
endif()
