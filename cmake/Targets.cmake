# One folder is one target, built from the sources in it. A target links only what it names in
# DEPENDS, so a call that goes against the layering fails to link.

# Adds every subfolder of `parent` that has a CMakeLists.txt.
function(dexel_add_folders parent)
  file(GLOB lists CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${parent}/*/CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    cmake_path(NORMAL_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

# Adds kernel files to a target twice: for the host compiler and, with a toolkit, for nvcc.
function(dexel_add_kernel_sources target)
  foreach(source IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE relative)
    set(wrapper ${PROJECT_BINARY_DIR}/${relative}.cpp)
    file(CONFIGURE OUTPUT ${wrapper} CONTENT "#include \"${relative}\"\n")
    target_sources(${target} PRIVATE ${wrapper})
    if(DEXEL_CUDA)
      target_sources(${target} PRIVATE ${source})
    endif()
  endforeach()
endfunction()

# dexel_library(name [EXACT] [DEPENDS targets...])
#
# The static library dexel_<name>, from this folder's .cpp and .cu files. EXACT turns off fused
# multiply-add, so that both devices round alike.
function(dexel_library name)
  cmake_parse_arguments(arg "EXACT" "" "DEPENDS" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  file(GLOB kernels CONFIGURE_DEPENDS *.cu)
  set(target dexel_${name})
  add_library(${target} STATIC ${sources})
  dexel_add_kernel_sources(${target} ${kernels})
  target_link_libraries(${target} PUBLIC dexel_options ${arg_DEPENDS})
  target_compile_options(${target} PRIVATE
    $<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=$<IF:$<BOOL:${arg_EXACT}>,off,fast>>
    $<$<AND:$<BOOL:${arg_EXACT}>,$<COMPILE_LANGUAGE:CUDA>>:--fmad=false>)
  set_property(GLOBAL APPEND PROPERTY DEXEL_LIBRARIES ${target})
endfunction()

# dexel_module(name [DEPENDS targets...])
#
# modules/libdexel_<name>.so, from this folder's .cpp files, for load_module(). It keeps a library
# that is slow to load out of the program's start-up. It must not link kernels.
function(dexel_module name)
  cmake_parse_arguments(arg "" "" "DEPENDS" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  set(target dexel_${name})
  add_library(${target} MODULE ${sources})
  target_link_libraries(${target} PRIVATE dexel_options ${arg_DEPENDS})
  target_link_options(${target} PRIVATE LINKER:--no-undefined)
  set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/modules)
  set_property(GLOBAL APPEND PROPERTY DEXEL_MODULES ${target})
endfunction()

# For what loads modules. Call it after all of them are defined.
function(dexel_depend_on_modules target)
  get_property(modules GLOBAL PROPERTY DEXEL_MODULES)
  add_dependencies(${target} ${modules})
endfunction()

function(dexel_link_cuda_runtime target)
  if(DEXEL_CUDA)
    target_link_libraries(${target} PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,CUDA::cudart_static>")
  endif()
endfunction()

# dexel_program(target [EMULATED] SOURCES files... DEPENDS targets...)
#
# A program at the top of the build folder, on NVIDIA's runtime or on the emulator.
function(dexel_program target)
  cmake_parse_arguments(arg "EMULATED" "" "SOURCES;DEPENDS" ${ARGN})
  add_executable(${target} ${arg_SOURCES})
  target_link_libraries(${target} PRIVATE dexel_options ${arg_DEPENDS})
  set_target_properties(${target} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINKER_LANGUAGE CXX)
  if(arg_EMULATED)
    # Shared libraries that come before their users would be dropped as not needed.
    target_link_libraries(${target} PRIVATE
      -Wl,--push-state,--no-as-needed dexel_emulator -Wl,--pop-state)
    set_property(TARGET ${target} APPEND PROPERTY BUILD_RPATH ${PROJECT_BINARY_DIR}/stand-ins)
    add_dependencies(${target} dexel_stand_ins)
  else()
    dexel_link_cuda_runtime(${target})
  endif()
endfunction()

# dexel_benchmark(name [DEPENDS targets...])
#
# The program bench-<name>, from this folder's .cpp files.
function(dexel_benchmark name)
  cmake_parse_arguments(arg "" "" "DEPENDS" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  dexel_program(bench-${name} SOURCES ${sources} DEPENDS ${arg_DEPENDS})
endfunction()
