pkg_check_modules(FONTS REQUIRED IMPORTED_TARGET fontconfig freetype2 harfbuzz)
dexel_module(fonts DEPENDS PkgConfig::FONTS)
