pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(LIBZIP REQUIRED IMPORTED_TARGET libzip)
dexel_module(gym_io DEPENDS PkgConfig::HTTPLIB PkgConfig::LIBZIP fmt::fmt Threads::Threads)
target_compile_options(dexel_gym_io PRIVATE -O1)
