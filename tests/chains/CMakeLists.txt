add_test(NAME chains
  COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(chains PROPERTIES LABELS cpu ENVIRONMENT DEXEL_BUILD=${PROJECT_BINARY_DIR})
