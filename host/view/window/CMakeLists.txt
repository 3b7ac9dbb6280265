pkg_check_modules(WINDOW REQUIRED IMPORTED_TARGET glfw3 epoxy imgui)
dexel_module(window DEPENDS PkgConfig::WINDOW dexel_parameters)

# The shaders are compiled into the module, since GLSL has no #include and the program no data folder.
foreach(name frame.vert frame.frag lighting.glsl shading.glsl)
  set(file ${PROJECT_SOURCE_DIR}/shaders/${name})
  string(REPLACE "." "_" variable ${name})
  file(READ ${file} ${variable})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endforeach()
string(REPLACE "#include \"shaders/lighting.glsl\"" "${lighting_glsl}" frame_frag "${frame_frag}")
string(REPLACE "#include \"shaders/shading.glsl\"" "${shading_glsl}" frame_frag "${frame_frag}")
configure_file(shader_sources.h.in shader_sources.h @ONLY)
target_include_directories(dexel_window PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
