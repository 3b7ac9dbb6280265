# What include/dexel declares. The Python module and the tests link the objects, and other programs
# the shared library.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(dexel_session STATIC ${sources})
target_link_libraries(dexel_session PUBLIC dexel_commands)
target_include_directories(dexel_session PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_options(dexel_session PRIVATE -O1)
target_compile_definitions(dexel_session PRIVATE DEXEL_VERSION="${PROJECT_VERSION}")

file(CONFIGURE OUTPUT empty.cpp CONTENT "")
add_library(dexel_shared SHARED ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
add_library(dexel::dexel ALIAS dexel_shared)
target_link_libraries(dexel_shared PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,dexel_session>")
dexel_link_cuda_runtime(dexel_shared)
target_link_options(dexel_shared PRIVATE
  LINKER:--no-undefined LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_compile_features(dexel_shared INTERFACE cxx_std_20)
target_include_directories(dexel_shared INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(dexel_shared PROPERTIES
  OUTPUT_NAME dexel EXPORT_NAME dexel VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINKER_LANGUAGE CXX
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
dexel_depend_on_modules(dexel_shared)
