if(NOT DEXEL_PYTHON_MODULE)
  return()
endif()
add_test(NAME python COMMAND ${DEXEL_PYTHON_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
  ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(python PROPERTIES LABELS cpu ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
