find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)
pkg_check_modules(SLICE_TEST_ZIP REQUIRED IMPORTED_TARGET libzip)
dexel_tests(slice PROGRAM DEPENDS dexel_slice PNG::PNG pugixml::pugixml PkgConfig::SLICE_TEST_ZIP)
