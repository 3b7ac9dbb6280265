file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(dexel_fuzz_targets STATIC ${sources})
target_link_libraries(dexel_fuzz_targets PUBLIC dexel_options dexel_agent dexel_optimize
  dexel_parameters dexel_pixels dexel_plan_read dexel_render dexel_slice)
target_compile_options(dexel_fuzz_targets PRIVATE -O0)
