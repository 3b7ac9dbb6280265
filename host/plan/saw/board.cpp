#include <algorithm>
#include <cmath>

#include "host/plan/pack/random.h"
#include "host/plan/saw/pattern.h"

namespace dexel::plan {
namespace {

/// A piece of the board between two cuts, and the cut that made it.
struct Stretch {
  int parent = -1;
  Length low = 0;
  Length high = 0;
};

/// A face that has to be cut: the start of a part, or its end.
struct Face {
  int part = 0;
  bool is_end = false;
  Length left_ends = 0;  ///< The long points of the wood on its two sides.
  Length right_starts = 0;
};

class BoardSaw {
 public:
  BoardSaw(const Job& job, const Layout& layout)
      : job_(job),
        pattern_{layout.stock, job.shape(layout.parts[0].shape).material, layout.parts, {}},
        material_(job.materials()[pattern_.material]),
        style_(layout.style),
        random_(layout.style) {
    BoardCursor cursor(material_, job.shop().kerf);
    const Length trim = job.trim(layout.stock);
    faces_.reserve(2 * pattern_.parts.size());
    for (int p = 0; p < std::ssize(pattern_.parts); ++p) {
      Placement& part = pattern_.parts[p];
      const Ends& ends = job.shape(part.shape).poses[part.pose];
      part.at = {trim + cursor.start_for(ends[0]), 0};
      if (!cursor.continues(ends[0]) || (p == 0 && trim > 0)) {
        faces_.push_back({p, false, part.at.x, part.at.x});
      }
      cursor.add(job.shape(part.shape), part.pose);
      if (!ends[1].square() || cursor.used() < job.stock()[layout.stock].length) {
        faces_.push_back({p, true, trim + cursor.used(), trim + cursor.rest()});
      }
    }
  }

  Pattern run() {
    pattern_.cuts.reserve(faces_.size());
    cut_up(0, static_cast<int>(faces_.size()), {-1, 0, job_.stock()[pattern_.stock].length});
    return std::move(pattern_);
  }

 private:
  /// Only the first face can be a start: the line for it is not measured, but drawn on the end.
  int choose(int first, int end) {
    if (style_ < 0) {
      const int face = first + random_.below(end - first);
      return face == first || faces_[face].is_end ? face : face - 1;
    }
    for (int face = first; face < end && style_ > 0 && faces_[first].is_end; ++face) {
      const int parts_before = faces_[face].part + 1;
      if (faces_[face].is_end && parts_before % style_ == 0 &&
          parts_before < std::ssize(pattern_.parts)) {
        return face;
      }
    }
    return first;
  }

  int cut(const Face& face, const Stretch& stretch) {
    const Placement& part = pattern_.parts[face.part];
    const Slant& slant = job_.shape(part.shape).poses[part.pose][face.is_end ? 1 : 0];
    const Length middle = face.left_ends + (face.is_end ? -slant.reach() : slant.reach());
    Cut& cut = pattern_.cuts.emplace_back(
        end_cut(slant, middle, material_.width, material_.thickness, face.is_end));
    if (face.is_end) {
      cut.kind = CutKind::kMeasured;
      cut.distance = face.left_ends - stretch.low;
    }
    cut.parent = stretch.parent;
    cut.workpiece = {stretch.high - stretch.low, material_.width};
    cut.reach = material_.width;
    return static_cast<int>(pattern_.cuts.size()) - 1;
  }

  void cut_up(int first, int end, Stretch stretch) {
    while (first < end) {
      const int face = choose(first, end);
      const int made = cut(faces_[face], stretch);
      cut_up(first, face, {made, stretch.low, faces_[face].left_ends});
      stretch = {made, faces_[face].right_starts, stretch.high};
      first = face + 1;
    }
    // What is left lies before the face `end`. It is a part if that is an end, or the board's own.
    const auto last = static_cast<int>(pattern_.parts.size()) - 1;
    const bool beyond = end == std::ssize(faces_);
    if (stretch.parent >= 0 &&
        (beyond ? !faces_.back().is_end || faces_.back().part < last : faces_[end].is_end)) {
      std::array<int, 2>& frees = pattern_.cuts[stretch.parent].frees;
      frees[frees[0] < 0 ? 0 : 1] = beyond ? last : faces_[end].part;
    }
  }

  const Job& job_;
  Pattern pattern_;
  const Material& material_;
  int style_;
  Random random_;
  std::vector<Face> faces_;
};

}  // namespace

Length kerf_along(const Material& material, const Slant& slant, Length kerf) {
  if (slant.square()) {
    return kerf;
  }
  const double across = static_cast<double>(slant.across) / static_cast<double>(material.width);
  const double through =
      static_cast<double>(slant.through) / static_cast<double>(material.thickness);
  return std::llround(static_cast<double>(kerf) *
                      std::sqrt(1 + across * across + through * through));
}

Length BoardCursor::start_for(const Slant& slant) const {
  return middle_ + (slant - last_).reach() - slant.reach();
}

Length BoardCursor::end_with(const Shape& shape, int pose) const {
  return start_for(shape.poses[pose][0]) + shape.length;
}

void BoardCursor::add(const Shape& shape, int pose) {
  used_ = end_with(shape, pose);
  last_ = shape.poses[pose][1];
  middle_ = used_ - last_.reach() + kerf_along(*material_, last_, kerf_);
}

int BoardCursor::best_pose(const Shape& shape) const {
  const auto key = [&](int pose) {
    return std::pair(end_with(shape, pose), !continues(shape.poses[pose][0]));
  };
  int best = 0;
  for (int pose = 1; pose < std::ssize(shape.poses); ++pose) {
    best = key(pose) < key(best) ? pose : best;
  }
  return best;
}

Cut end_cut(const Slant& slant, Length middle, Length width, Length thickness,
            bool keeps_low_side) {
  Cut cut;
  cut.kind = CutKind::kMarked;
  cut.from = {middle - slant.across / 2, 0};
  cut.to = {middle + slant.across / 2, width};
  cut.mitre = slant.mitre(width);
  cut.lean = slant.bevel(width, thickness);
  if (!keeps_low_side) {
    std::swap(cut.from, cut.to);
    cut.mitre = -cut.mitre;
    cut.lean = -cut.lean;
  }
  return cut;
}

Pattern saw_board(const Job& job, const Layout& layout) {
  return BoardSaw(job, layout).run();
}

}  // namespace dexel::plan
