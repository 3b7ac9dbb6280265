// Describes a job to the kernels that lay parts out and saw them.
#pragma once

#include "host/plan/saw/pattern.h"

namespace dexel::plan {

std::vector<cutting::Pose> saw_poses(const Job& job, const Shape& shape);

/// A cut that makes a sheet part of its blank, in the part's own axes.
struct ShapingCut {
  cutting::Stroke stroke;
  std::vector<Point> path;
};

/// None for lumber.
std::vector<ShapingCut> shaping_cuts(const Job& job, const Shape& shape);

class Catalogue {
 public:
  Catalogue(Device& device, const Job& job);

  /// Takes in the shapes that the job has gained. An earlier view then no longer holds.
  cutting::Catalogue view();
  /// For a shape of the last view.
  int shaping_count(int shape) const { return shapes_[shape].shaping.count; }

 private:
  Device& device_;
  const Job& job_;
  std::vector<cutting::Shape> shapes_;
  std::vector<cutting::Pose> poses_;
  std::vector<cutting::Stroke> shaping_;
  Buffer<cutting::Shape> shape_buffer_;
  Buffer<cutting::Pose> pose_buffer_;
  Buffer<cutting::Stroke> shaping_buffer_;
  Buffer<cutting::Material> materials_;
  Buffer<int> offers_;
  Buffer<cutting::Stock> stock_;
  Buffer<cutting::Tool> tools_;
  Buffer<cutting::Handling> handling_;
};

}  // namespace dexel::plan
