# The package `dexel`, laid out in python/ as it is in a wheel: its Python files, the native module,
# the program and the modules that both load.
set(package ${PROJECT_BINARY_DIR}/python/dexel)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
Python_add_library(dexel_python MODULE WITH_SOABI ${sources})
target_link_libraries(dexel_python PRIVATE dexel_session pybind11::headers)
dexel_link_cuda_runtime(dexel_python)
target_compile_options(dexel_python PRIVATE -O1)
target_link_options(dexel_python PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(dexel_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} LINKER_LANGUAGE CXX)
add_dependencies(dexel_python dexel)

file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS ../dexel/*.py ../dexel/*.pyi ../dexel/py.typed)
foreach(file IN LISTS files ITEMS ${PROJECT_BINARY_DIR}/dexel ${PROJECT_BINARY_DIR}/modules)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()
set(DEXEL_PYTHON_EXECUTABLE ${Python_EXECUTABLE} CACHE INTERNAL "What the module is built for")
