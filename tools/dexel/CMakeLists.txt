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

add_library(dexel_commands STATIC ${sources} ${commands} ${CMAKE_CURRENT_BINARY_DIR}/all_commands.cpp)
target_link_libraries(dexel_commands PUBLIC ${libraries})

file(GLOB program CONFIGURE_DEPENDS program/*.cpp)
add_library(dexel_main OBJECT ${program})
target_link_libraries(dexel_main PUBLIC dexel_commands PRIVATE CLI11::CLI11)
target_compile_definitions(dexel_main PRIVATE DEXEL_VERSION="${PROJECT_VERSION}")
# Nothing here is hot, and CLI11 and JSON are slow to compile when fully optimised.
set_property(TARGET dexel_commands dexel_main APPEND PROPERTY COMPILE_OPTIONS -O1)

dexel_program(dexel DEPENDS dexel_main)
dexel_depend_on_modules(dexel)
