if(NOT DEXEL_PYTHON_MODULE)
  return()
endif()
# With these the wheel is compiled as this build is, so ccache has nearly all of it.
set(like_this_build "")
foreach(name DEXEL_CUDA DEXEL_WARNINGS_AS_ERRORS CMAKE_UNITY_BUILD)
  string(APPEND like_this_build " ${name}=${${name}}")
endforeach()
add_test(NAME install COMMAND ${DEXEL_PYTHON_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
  ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(install PROPERTIES LABELS cpu COST 100
  ENVIRONMENT "DEXEL_BUILD=${PROJECT_BINARY_DIR};DEXEL_BUILD_SETTINGS=${like_this_build}")
