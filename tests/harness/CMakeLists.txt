add_library(dexel_testing STATIC harness.cpp main.cpp)
target_link_libraries(dexel_testing PUBLIC dexel_support GTest::gmock GTest::gtest)
target_compile_options(dexel_testing PRIVATE -O0)
target_compile_definitions(dexel_testing PRIVATE
  DEXEL_BUILD_TO_SOURCE="$<PATH:RELATIVE_PATH,${PROJECT_SOURCE_DIR},${PROJECT_BINARY_DIR}>")
