find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)
dexel_library(formats DEPENDS dexel_geometry)
target_link_libraries(dexel_formats PRIVATE PNG::PNG pugixml::pugixml)

# libzip is opened at run time, by the name of its major version.
find_library(LIBZIP_LIBRARY zip REQUIRED)
file(REAL_PATH ${LIBZIP_LIBRARY} libzip_file)
string(REGEX MATCH "libzip\\.so\\.[0-9]+" libzip_soname ${libzip_file})
target_compile_definitions(dexel_formats PRIVATE DEXEL_LIBZIP="${libzip_soname}")

# The files are small, and most of their compile time is the standard headers'.
if(NOT CMAKE_UNITY_BUILD)
  set_target_properties(dexel_formats PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
endif()
