#include "host/plan/saw/catalogue.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dexel::plan {
namespace {

template <class T>
cutting::Range append_range(std::vector<T>& to, const std::vector<T>& items) {
  to.insert(to.end(), items.begin(), items.end());
  return {static_cast<int>(to.size() - items.size()), static_cast<int>(items.size())};
}

cutting::End end_of(const Job& job, const Shape& shape, const Slant& slant) {
  if (slant.square()) {
    return {0, 0, job.shop().kerf};
  }
  const Length thickness = job.materials()[shape.material].thickness;
  const double across = static_cast<double>(slant.across) / static_cast<double>(shape.width);
  const double through = static_cast<double>(slant.through) / static_cast<double>(thickness);
  const double stretch = std::sqrt(1 + across * across + through * through);
  return {slant.across, slant.through, std::llround(static_cast<double>(job.shop().kerf) * stretch),
          slant.mitre(shape.width), slant.bevel(shape.width, thickness)};
}

/// Each stretch of the outline that leaves the blank's border is one cut.
std::vector<ShapingCut> outline_cuts(const Shape& shape) {
  const std::vector<Point>& corners = shape.outline;
  const auto on_border = [&](Point p) {
    return p.x == 0 || p.x == shape.length || p.y == 0 || p.y == shape.width;
  };
  std::vector<ShapingCut> cuts;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    if (!on_border(corners[i])) {
      continue;
    }
    std::vector<Point> path{corners[i]};
    while (path.size() == 1 || !on_border(path.back())) {
      path.push_back(corners[(i + path.size()) % corners.size()]);
    }
    cutting::Stroke stroke{CutKind::kContour, path.front(), path.back()};
    const double dx = std::abs(in_mm(stroke.to.x - stroke.from.x));
    const double dy = std::abs(in_mm(stroke.to.y - stroke.from.y));
    if (path.size() == 2) {
      stroke.kind = CutKind::kMarked;
      stroke.mitre = std::atan2(std::min(dx, dy), std::max(dx, dy)) * 180 / std::numbers::pi;
    }
    if (path.size() > 2 || (dx > 0 && dy > 0)) {
      cuts.push_back({stroke, std::move(path)});
    }
  }
  return cuts;
}

}  // namespace

std::vector<cutting::Pose> saw_poses(const Job& job, const Shape& shape) {
  std::vector<cutting::Pose> poses;
  for (const Ends& ends : shape.poses) {
    poses.push_back({end_of(job, shape, ends[0]), end_of(job, shape, ends[1])});
  }
  return poses;
}

std::vector<ShapingCut> shaping_cuts(const Job& job, const Shape& shape) {
  if (job.materials()[shape.material].form == Form::kLumber) {
    return {};
  }
  std::vector<ShapingCut> cuts = outline_cuts(shape);
  for (int side = 0; side < 2; ++side) {
    if (const cutting::End end = end_of(job, shape, shape.poses[0][side]); !end.square()) {
      const Length middle = side == 0 ? end.reach() : shape.length - end.reach();
      const cutting::Stroke stroke = cutting::end_stroke(end, middle, shape.width, side == 1);
      cuts.push_back({stroke, {stroke.from, stroke.to}});
    }
  }
  for (ShapingCut& cut : cuts) {
    for (std::size_t k = 1; k < cut.path.size(); ++k) {
      cut.stroke.length += cutting::distance_between(cut.path[k - 1], cut.path[k]);
    }
  }
  return cuts;
}

Catalogue::Catalogue(Device& device, const Job& job) : device_(device), job_(job) {
  std::vector<cutting::Material> materials;
  std::vector<int> offers;
  for (const Material& material : job.materials()) {
    materials.push_back({material.thickness, material.width, material.form == Form::kLumber,
                         append_range(offers, material.stock)});
  }
  std::vector<cutting::Stock> stock;
  for (const Stock& item : job.stock()) {
    stock.push_back(
        {{item.length, item.width}, job.trim(static_cast<int>(stock.size())), item.cost});
  }
  std::vector<cutting::Tool> tools;
  std::vector<Handling> handling;
  for (const Tool& tool : job.shop().tools) {
    tools.push_back({.height = tool.height,
                     .depth = tool.depth,
                     .offset = tool.offset,
                     .piece = {tool.piece[0], tool.piece[1]},
                     .mitre = cutting::thousandths(tool.mitre),
                     .bevel = cutting::thousandths(tool.bevel),
                     .contours = tool.contours,
                     .stack = tool.stack,
                     .adjust_seconds = tool.adjust_seconds,
                     .cut_seconds = tool.cut_seconds,
                     .feed = tool.feed,
                     .error = tool.error,
                     .handling = append_range(handling, tool.handling)});
  }
  materials_ = upload(device, materials);
  offers_ = upload(device, offers);
  stock_ = upload(device, stock);
  tools_ = upload(device, tools);
  handling_ = upload(device, handling);
}

cutting::Catalogue Catalogue::view() {
  while (std::ssize(shapes_) < job_.shape_count()) {
    const Shape& shape = job_.shape(static_cast<int>(shapes_.size()));
    std::vector<cutting::Stroke> strokes;
    for (const ShapingCut& cut : shaping_cuts(job_, shape)) {
      strokes.push_back(cut.stroke);
    }
    shapes_.push_back({{shape.length, shape.width},
                       shape.material,
                       shape.turns,
                       append_range(poses_, saw_poses(job_, shape)),
                       append_range(shaping_, strokes)});
  }
  if (shape_buffer_.size() < std::ssize(shapes_)) {
    shape_buffer_ = upload(device_, shapes_);
    pose_buffer_ = upload(device_, poses_);
    shaping_buffer_ = upload(device_, shaping_);
  }
  return {shape_buffer_, pose_buffer_, shaping_buffer_, materials_,       offers_,
          stock_,        tools_,       handling_,       job_.shop().kerf, job_.shop().scale};
}

}  // namespace dexel::plan
