// The OpenGL side: a frame goes from a pixel buffer to a texture, and through the shader to a
// picture. All its objects end with the context.
#pragma once

#include <epoxy/gl.h>

#include <array>

#include "host/view/window.h"

namespace dexel::view {

class Canvas {
 public:
  /// Needs a current context. Throws if a shader does not compile.
  Canvas();

  GLuint resize_frame_buffer(std::size_t count) const;
  void upload(std::span<const shade::Surface> surfaces) const;
  void shade(Picture picture, const shade::Look& look);

  /// Its first row is the top one.
  GLuint texture(Picture picture) const { return pictures_[static_cast<std::size_t>(picture)]; }

 private:
  GLuint program_;
  GLuint frame_buffer_ = 0;
  GLuint surfaces_;
  std::array<GLuint, 2> pictures_;
  GLuint target_ = 0;
  GLuint no_vertices_ = 0;
};

}  // namespace dexel::view
