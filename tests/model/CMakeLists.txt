find_package(PNG REQUIRED)
dexel_tests(model PROGRAM DEPENDS dexel_model ${LIBZIP_LIBRARY} PNG::PNG)
