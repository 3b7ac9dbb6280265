dexel_library(view DEPENDS dexel_model dexel_parameters dexel_render)
add_subdirectory(parameters)
add_subdirectory(window)
