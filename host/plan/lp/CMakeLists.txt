pkg_check_modules(CLP REQUIRED IMPORTED_TARGET clp)
dexel_module(linear_program DEPENDS PkgConfig::CLP)
