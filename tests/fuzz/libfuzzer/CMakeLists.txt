dexel_program(fuzz-parsers SOURCES main.cpp mutator.cpp DEPENDS dexel_fuzz_targets TBB::tbb)
target_link_options(fuzz-parsers PRIVATE -fsanitize=fuzzer)

# No target loads OpenCASCADE, so a build for fuzzing alone need not compile its module.
if(NOT DEXEL_TESTS)
  get_target_property(links dexel_brep INTERFACE_LINK_LIBRARIES)
  list(REMOVE_ITEM links dexel_needs_occt)
  set_target_properties(dexel_brep PROPERTIES INTERFACE_LINK_LIBRARIES "${links}")
endif()
