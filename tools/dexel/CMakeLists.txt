# Each commands/<name>.cpp defines <name>_command(), and is listed here by its file name.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
set(declarations "")
set(calls "")
foreach(command IN LISTS commands)
  cmake_path(GET command STEM name)
  string(APPEND declarations "std::unique_ptr<Command> ${name}_command();\n")
  string(APPEND calls "  commands.push_back(${name}_command());\n")
endforeach()
configure_file(all_commands.cpp.in all_commands.cpp @ONLY)

find_package(CLI11 REQUIRED)
get_property(libraries GLOBAL PROPERTY DEXEL_LIBRARIES)
get_property(modules GLOBAL PROPERTY DEXEL_MODULES)

add_library(dexel_commands OBJECT ${sources} ${commands} ${CMAKE_CURRENT_BINARY_DIR}/all_commands.cpp)
target_link_libraries(dexel_commands PUBLIC ${libraries} PRIVATE CLI11::CLI11)
# Nothing here is hot, and CLI11 is slow to compile when fully optimised.
target_compile_options(dexel_commands PRIVATE -O1)
target_compile_definitions(dexel_commands PRIVATE DEXEL_VERSION="${PROJECT_VERSION}")

dexel_program(dexel DEPENDS dexel_commands)
if(modules)
  add_dependencies(dexel ${modules})
endif()
