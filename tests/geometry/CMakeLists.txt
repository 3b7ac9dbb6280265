dexel_tests(geometry DEPENDS dexel_geometry)
