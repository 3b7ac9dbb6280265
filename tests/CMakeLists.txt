find_package(GTest REQUIRED)

# dexel_tests(name [PROGRAM] [DEPENDS targets...])
#
# The program test-<name>, from this folder's .cpp and .cu files, and test-<name>-emulated from the
# same objects. Suites whose name ends in "Kernel" run on the CPU, on the emulator and on a GPU if
# there is one; all others run on the CPU. Files named *_emulated_test.* are linked into the
# emulated program only, and name their suites "...Emulated". PROGRAM is for tests that run `dexel`.
function(dexel_tests name)
  cmake_parse_arguments(arg "PROGRAM" "" "DEPENDS" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp *.cu)
  set(emulated_sources ${sources})
  list(FILTER sources EXCLUDE REGEX "_emulated_test\\.")
  list(FILTER emulated_sources INCLUDE REGEX "_emulated_test\\.")

  dexel_test_objects(tests_${name} ${sources})
  target_link_libraries(tests_${name} PUBLIC ${arg_DEPENDS})
  dexel_program(test-${name} DEPENDS tests_${name} dexel_testing)
  add_test(NAME ${name} COMMAND test-${name} --device=cpu)
  set_tests_properties(${name} PROPERTIES LABELS cpu)
  if(arg_PROGRAM)
    add_dependencies(test-${name} dexel)
  endif()
  if(NOT DEXEL_CUDA)
    return()
  endif()

  add_test(NAME ${name}.gpu COMMAND test-${name} --device=cuda --gtest_filter=*Kernel.*)
  set_tests_properties(${name}.gpu PROPERTIES LABELS gpu SKIP_RETURN_CODE 77 RESOURCE_LOCK gpu)
  if(NOT DEXEL_EMULATOR)
    return()
  endif()

  dexel_program(test-${name}-emulated EMULATED DEPENDS tests_${name} dexel_testing)
  if(emulated_sources)
    dexel_test_objects(tests_${name}_emulated ${emulated_sources})
    target_link_libraries(tests_${name}_emulated PUBLIC ${arg_DEPENDS} dexel_emulator)
    target_link_libraries(test-${name}-emulated PRIVATE tests_${name}_emulated)
  endif()
  if(arg_PROGRAM)
    add_dependencies(test-${name}-emulated dexel dexel-emulated)
  endif()
  add_test(NAME ${name}.emulated
    COMMAND test-${name}-emulated --device=emulator --gtest_filter=*Kernel.*:*Emulated.*)
  set_tests_properties(${name}.emulated PROPERTIES LABELS emulated SKIP_RETURN_CODE 77)
endfunction()

# Tests are compiled without optimisation, which is several times quicker.
function(dexel_test_objects target)
  set(kernels ${ARGN})
  set(sources ${ARGN})
  list(FILTER kernels INCLUDE REGEX "\\.cu$")
  list(FILTER sources EXCLUDE REGEX "\\.cu$")
  add_library(${target} OBJECT ${sources})
  dexel_add_kernel_sources(${target} ${kernels})
  target_link_libraries(${target} PUBLIC dexel_testing)
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-O0>)
endfunction()

set(DEXEL_EMULATOR OFF)
if(DEXEL_CUDA AND EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/emulator/CMakeLists.txt)
  set(DEXEL_EMULATOR ON)
  add_custom_target(dexel_stand_ins)
  dexel_program(dexel-emulated EMULATED DEPENDS dexel_main)
  add_dependencies(dexel-emulated dexel)
endif()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  if(DEXEL_EMULATOR OR NOT folder MATCHES "/emulator$")
    add_subdirectory(${folder})
  endif()
endforeach()
