# `dexel batch` looks for this package in the folder of modules.
file(GLOB sources CONFIGURE_DEPENDS *.py)
set(folder ${PROJECT_BINARY_DIR}/modules/dexel_batch)
list(TRANSFORM sources REPLACE "^.*/" "${folder}/" OUTPUT_VARIABLE copies)
add_custom_command(OUTPUT ${copies} DEPENDS ${sources} VERBATIM
  COMMAND ${CMAKE_COMMAND} -E make_directory ${folder}
  COMMAND ${CMAKE_COMMAND} -E copy ${sources} ${folder})
add_custom_target(dexel_batch DEPENDS ${copies})
add_dependencies(dexel dexel_batch)

install(FILES ${sources} DESTINATION ${DEXEL_MODULES_DESTINATION}/dexel_batch)
