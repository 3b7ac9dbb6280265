find_package(PNG REQUIRED)
dexel_tests(model DEPENDS dexel_model ${LIBZIP_LIBRARY} PNG::PNG)
