// The flags that `render` and `view` share.
#pragma once

#include "host/render/image.h"
#include "tools/dexel/options.h"

namespace dexel::cli {

class PictureArguments {
 public:
  explicit PictureArguments(std::string size) : size_(std::move(size)) {}

  void declare(Options& options) {
    options.add("--size", size_, "The picture's size in pixels").value_name("WxH");
    options
        .add("--camera", camera_,
             "diagonal, front, back, left, right, top or bottom; AZIMUTH,ELEVATION in degrees; or "
             "as in "
             "OpenSCAD, EYE_X,Y,Z,TARGET_X,Y,Z or TARGET_X,Y,Z,ROTATION_X,Y,Z,DISTANCE")
        .value_name("VIEW");
    options.add("--projection", projection_, "The kind of view")
        .choices({"perspective", "orthographic"});
    options.flag("--transparent", is_transparent_, "Show the inside through every surface");
    options
        .add("--section", section_,
             "Cut away what lies beyond a plane: z (through the middle), z=5, -y=0, or "
             "NX,NY,NZ,OFFSET")
        .value_name("PLANE");
    options.add("--slabs", slabs_, "Depth slabs. More take less memory, and give the same picture")
        .range(1, render::kMaxSlabs);
  }

  render::Shot shot() const {
    const render::ImageSize size = render::parse_size(size_);
    render::Shot shot{
        render::parse_camera(camera_), size.width, size.height, is_transparent_, {}, slabs_};
    shot.camera.is_orthographic = projection_ == "orthographic";
    if (section_) {
      shot.section = render::parse_section(*section_);
    }
    return shot;
  }

 private:
  std::string size_;
  std::string camera_ = "diagonal";
  std::string projection_ = "perspective";
  bool is_transparent_ = false;
  std::optional<std::string> section_;
  int slabs_ = 1;
};

}  // namespace dexel::cli
