# What `cmake --install`, the .deb and the wheel hold. Shaders, weights and printer profiles are
# compiled in, and the modules are found from the program's or the library's own path, so an
# installed tree may be moved.

get_property(modules GLOBAL PROPERTY DEXEL_MODULES)
install(TARGETS ${modules} LIBRARY DESTINATION ${DEXEL_MODULES_DESTINATION})
install(TARGETS dexel RUNTIME DESTINATION ${DEXEL_HOME_DESTINATION})

if(SKBUILD)
  install(TARGETS dexel_python LIBRARY DESTINATION ${DEXEL_HOME_DESTINATION})
  install(DIRECTORY tools/python/dexel DESTINATION . PATTERN __pycache__ EXCLUDE)
  install(FILES tools/python/_dexel_command.py DESTINATION .)
  return()
endif()

file(RELATIVE_PATH program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/dexel/dexel)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/links)
file(CREATE_LINK ${program} ${PROJECT_BINARY_DIR}/links/dexel SYMBOLIC)
install(DIRECTORY ${PROJECT_BINARY_DIR}/links/ TYPE BIN)

install(TARGETS dexel_shared EXPORT dexel)
install(DIRECTORY include/dexel TYPE INCLUDE)
install(EXPORT dexel NAMESPACE dexel:: FILE dexel-config.cmake
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/dexel)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(dexel-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/dexel-config-version.cmake
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/dexel)

install(FILES README.md LICENSE TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC)
# Systems that leave out documentation should still have the examples.
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/dexel USE_SOURCE_PERMISSIONS)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Dexel authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Slices CSG models for resin printers, optimises structures, turns STEP parts into\n"
  "editable programs, and plans carpentry. With the C++ library and its headers.")
string(JOIN "" CPACK_DEBIAN_PACKAGE_DESCRIPTION ${CPACK_DEBIAN_PACKAGE_DESCRIPTION})
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# What is loaded or started at run time does not show in the binaries' lists of libraries.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-pthread | libopenblas0, fonts-liberation2")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "openscad, python3-distributed, python3-cryptography")
set(CPACK_SOURCE_GENERATOR "")
include(CPack)
