#include "host/view/window/canvas.h"

#include "include/dexel/error.h"
#include "shader_sources.h"

namespace dexel::view {
namespace {

GLuint build_program() {
  const GLuint program = glCreateProgram();
  std::string log;
  for (const auto& [stage, source] : {std::pair(GL_VERTEX_SHADER, kVertexShader),
                                      std::pair(GL_FRAGMENT_SHADER, kFragmentShader)}) {
    const GLuint shader = glCreateShader(stage);
    const std::array parts = {"#version 330 core\n", source};
    glShaderSource(shader, parts.size(), parts.data(), nullptr);
    glCompileShader(shader);
    std::array<char, 2000> text{};
    glGetShaderInfoLog(shader, text.size(), nullptr, text.data());
    log += text.data();
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  GLint is_linked = 0;
  glGetProgramiv(program, GL_LINK_STATUS, &is_linked);
  if (is_linked == 0) {
    throw Error("the OpenGL driver refuses the shaders: " + log);
  }
  return program;
}

GLuint make_texture(GLint filter) {
  GLuint texture = 0;
  glGenTextures(1, &texture);
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, filter);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, filter);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
  return texture;
}

}  // namespace

Canvas::Canvas()
    : program_(build_program()),
      surfaces_(make_texture(GL_NEAREST)),
      pictures_{make_texture(GL_LINEAR), make_texture(GL_LINEAR)} {
  glGenBuffers(1, &frame_buffer_);
  glGenFramebuffers(1, &target_);
  glGenVertexArrays(1, &no_vertices_);
}

GLuint Canvas::resize_frame_buffer(std::size_t count) const {
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, frame_buffer_);
  glBufferData(GL_PIXEL_UNPACK_BUFFER, static_cast<GLsizeiptr>(count * sizeof(shade::Surface)),
               nullptr, GL_STREAM_DRAW);
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
  return frame_buffer_;
}

void Canvas::upload(std::span<const shade::Surface> surfaces) const {
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, frame_buffer_);
  glBufferSubData(GL_PIXEL_UNPACK_BUFFER, 0, static_cast<GLsizeiptr>(surfaces.size_bytes()),
                  surfaces.data());
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
}

void Canvas::shade(Picture picture, const shade::Look& look) {
  glBindTexture(GL_TEXTURE_2D, texture(picture));
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, look.width, look.height, 0, GL_RGBA, GL_UNSIGNED_BYTE,
               nullptr);
  glBindFramebuffer(GL_FRAMEBUFFER, target_);
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture(picture), 0);

  glBindTexture(GL_TEXTURE_2D, surfaces_);
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, frame_buffer_);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32UI, look.width, look.height, 0, GL_RGBA_INTEGER,
               GL_UNSIGNED_INT, nullptr);
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);

  glUseProgram(program_);
  const auto place = [&](const char* name) { return glGetUniformLocation(program_, name); };
  glUniform1i(place("width"), look.width);
  glUniform1i(place("height"), look.height);
  glUniform1f(place("pixel_size"), look.pixel_size);
  glUniform1f(place("pixel_growth"), look.pixel_growth);
  glUniform1f(place("shadow_reach"), look.shadow_reach);
  glUniform1i(place("shows_slice"), look.shows_slice ? 1 : 0);
  glViewport(0, 0, look.width, look.height);
  glBindVertexArray(no_vertices_);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  // The viewer picks the next frame's resolution by this one's whole time.
  glFinish();
  if (const GLenum error = glGetError(); error != GL_NO_ERROR) {
    throw Error("OpenGL failed to shade a frame, with error " + std::to_string(error));
  }
}

}  // namespace dexel::view
