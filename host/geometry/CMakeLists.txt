# EXACT: the predicates rely on a × b being exactly the opposite of b × a.
dexel_library(geometry EXACT DEPENDS dexel_solid)
find_library(CLIPPER_LIBRARY polyclipping REQUIRED)
find_library(QHULL_LIBRARY qhull_r REQUIRED)
target_link_libraries(dexel_geometry PRIVATE ${CLIPPER_LIBRARY} ${QHULL_LIBRARY} TBB::tbb)
add_dependencies(dexel_geometry dexel_fonts)

# The files are small, and most of their compile time is the standard headers'.
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(dexel_geometry PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
endif()
