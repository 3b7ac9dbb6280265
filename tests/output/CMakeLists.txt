add_library(output_faults MODULE faults.cpp)
target_link_libraries(output_faults PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(output_faults PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_test(NAME output
  COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(output PROPERTIES LABELS cpu ENVIRONMENT DEXEL_BUILD=${PROJECT_BINARY_DIR})
