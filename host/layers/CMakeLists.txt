pkg_check_modules(ISAL REQUIRED IMPORTED_TARGET libisal)
dexel_library(layers DEPENDS dexel_raster dexel_solid PkgConfig::ISAL)
target_compile_definitions(dexel_layers PRIVATE DEXEL_VERSION="${PROJECT_VERSION}")
