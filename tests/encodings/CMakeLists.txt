dexel_tests(encodings PROGRAM DEPENDS dexel_support)

add_library(host_locale MODULE host_locale/host_locale.cpp)
set_target_properties(host_locale PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(test-encodings host_locale)
