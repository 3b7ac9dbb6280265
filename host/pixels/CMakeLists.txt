find_package(PNG REQUIRED)
dexel_library(pixels DEPENDS dexel_runtime)
target_link_libraries(dexel_pixels PRIVATE PNG::PNG)
