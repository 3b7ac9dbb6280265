find_package(PNG REQUIRED)
dexel_library(render DEPENDS dexel_cast dexel_shade dexel_support)
target_link_libraries(dexel_render PRIVATE PNG::PNG)
