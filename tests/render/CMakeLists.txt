find_package(PNG REQUIRED)
dexel_tests(render PROGRAM DEPENDS dexel_model dexel_render PNG::PNG fmt::fmt)
