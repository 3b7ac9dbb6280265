# The stand-in CUDA runtime. It is never installed.
file(GLOB sources CONFIGURE_DEPENDS instructions/*.cpp machine/*.cpp ptx/*.cpp runtime/*.cpp)
add_library(dexel_emulator SHARED ${sources})
set(injection ${CMAKE_CURRENT_SOURCE_DIR}/injection/nvtx_injection.cpp)
target_sources(dexel_emulator INTERFACE
  $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:${injection}>)
target_include_directories(dexel_emulator INTERFACE ${PROJECT_SOURCE_DIR}/tests)
target_include_directories(dexel_emulator SYSTEM PUBLIC
  $<$<COMPILE_LANGUAGE:CXX>:${CUDAToolkit_INCLUDE_DIRS}>)
target_link_libraries(dexel_emulator PUBLIC dexel_options PRIVATE fmt::fmt ${CMAKE_DL_LIBS})
# It runs only where it is built, and it needs that machine's vector and fused instructions.
target_compile_options(dexel_emulator PRIVATE
  -O2 -march=native -fopenmp-simd -ffp-contract=off -frounding-math)
target_link_options(dexel_emulator PRIVATE LINKER:--no-undefined)
set_target_properties(dexel_emulator PROPERTIES
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)

# dexel_add_stand_in(target SONAME libname.so.1 SOURCES files...)
#
# stand-ins/<soname>, which emulated programs load in place of NVIDIA's library of that name.
function(dexel_add_stand_in target)
  cmake_parse_arguments(arg "" "SONAME" "SOURCES" ${ARGN})
  add_library(${target} MODULE ${arg_SOURCES})
  target_link_libraries(${target} PRIVATE dexel_emulator fmt::fmt)
  target_link_options(${target} PRIVATE LINKER:--no-undefined LINKER:-soname,${arg_SONAME})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${arg_SONAME} PREFIX "" SUFFIX ""
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/stand-ins)
  add_dependencies(dexel_stand_ins ${target})
endfunction()

# LD_LIBRARY_PATH often names the toolkit, and only the older kind of search path comes before it.
target_link_options(dexel_emulator INTERFACE LINKER:--disable-new-dtags)

dexel_add_folders(.)

dexel_tests(emulator DEPENDS dexel_runtime)
target_sources(tests_emulator_emulated PRIVATE planted/kernels.cu)
target_compile_options(tests_emulator PRIVATE $<$<COMPILE_LANGUAGE:CUDA>:--fmad=false>)
