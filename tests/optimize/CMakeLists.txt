find_package(pugixml REQUIRED)
dexel_tests(optimize PROGRAM DEPENDS dexel_optimize pugixml::pugixml)
