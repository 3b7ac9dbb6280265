// The cuts of one board. For .cu files.
#pragma once

#include "cuda/cutting/board_cursor.h"
#include "cuda/cutting/dice.h"
#include "cuda/cutting/line_list.h"

namespace dexel::cutting::DEXEL_BACKEND {

class BoardSaw {
 public:
  /// A face that has to be cut: the start of a part, or its end.
  struct Face {
    int part;
    bool is_end;
    Length left_ends;  ///< The long points of the wood on its two sides.
    Length right_starts;
  };

  /// A piece of the board between two cuts, with the faces in it and the cut that made it.
  struct Stretch {
    int first;
    int end;
    int parent;
    Length low;
    Length high;
  };

  /// `faces` and `waiting` have room for twice the parts.
  DEXEL_DEVICE BoardSaw(const Catalogue& catalogue, const Task& task, Placement* parts, Face* faces,
                        Stretch* waiting)
      : catalogue_(catalogue),
        task_(task),
        parts_(parts),
        faces_(faces),
        waiting_(waiting),
        dice_(task.style) {}

  DEXEL_DEVICE void run(LineList& lines) {
    list_faces();
    Stretch stretch{0, face_count_, -1, 0, catalogue_.stock[task_.stock].size.x};
    for (int depth = 0; depth >= 0;) {
      if (stretch.first < stretch.end) {
        const int face = choose(stretch.first, stretch.end);
        const int made = lines.add(line_at(faces_[face], stretch));
        waiting_[depth++] = {face + 1, stretch.end, made, faces_[face].right_starts, stretch.high};
        stretch = {stretch.first, face, made, stretch.low, faces_[face].left_ends};
      } else {
        finish(stretch, lines);
        stretch = --depth >= 0 ? waiting_[depth] : stretch;
      }
    }
  }

 private:
  DEXEL_DEVICE const Pose& pose_of(int part) const {
    return catalogue_.poses[catalogue_.shapes[parts_[part].shape].poses.first + parts_[part].pose];
  }

  DEXEL_DEVICE void list_faces() {
    const Stock stock = catalogue_.stock[task_.stock];
    BoardCursor cursor;
    for (int p = 0; p < task_.parts.count; ++p) {
      const Pose& pose = pose_of(p);
      const Length start = stock.trim + cursor.start_for(pose.start);
      parts_[p].at = {start, 0};
      if (!cursor.continues(pose.start) || (p == 0 && stock.trim > 0)) {
        faces_[face_count_++] = {p, false, start, start};
      }
      cursor.add(pose, catalogue_.shapes[parts_[p].shape].size.x);
      if (!pose.end.square() || cursor.used() < stock.size.x) {
        faces_[face_count_++] = {p, true, stock.trim + cursor.used(), stock.trim + cursor.rest()};
      }
    }
  }

  /// Only the first face can be a start: the line for it is not measured, but drawn on the end.
  DEXEL_DEVICE int choose(int first, int end) {
    if (task_.style < 0) {
      const int face = first + dice_.below(end - first);
      return face == first || faces_[face].is_end ? face : face - 1;
    }
    for (int face = first; face < end && task_.style > 0 && faces_[first].is_end; ++face) {
      const int parts_before = faces_[face].part + 1;
      if (faces_[face].is_end && parts_before % task_.style == 0 &&
          parts_before < task_.parts.count) {
        return face;
      }
    }
    return first;
  }

  DEXEL_DEVICE Line line_at(const Face& face, const Stretch& stretch) const {
    const End& end = face.is_end ? pose_of(face.part).end : pose_of(face.part).start;
    const Length middle = face.left_ends + (face.is_end ? -end.reach() : end.reach());
    const Length width = catalogue_.shapes[parts_[0].shape].size.y;
    Line line{end_stroke(end, middle, width, face.is_end), stretch.parent};
    line.length = distance_between(line.from, line.to);
    if (face.is_end) {
      line.kind = CutKind::kMeasured;
      line.distance = face.left_ends - stretch.low;
    }
    line.workpiece = {stretch.high - stretch.low, width};
    line.reach = width;
    return line;
  }

  /// The stretch lies before the face `end`. It is a part if that is an end, or the board's own.
  DEXEL_DEVICE void finish(const Stretch& stretch, const LineList& lines) const {
    const int last = task_.parts.count - 1;
    if (stretch.end < face_count_) {
      if (faces_[stretch.end].is_end) {
        lines.finish(faces_[stretch.end].part, stretch.parent);
      }
    } else if (face_count_ > 0 &&
               (!faces_[face_count_ - 1].is_end || faces_[face_count_ - 1].part < last)) {
      lines.finish(last, stretch.parent);
    }
  }

  const Catalogue& catalogue_;
  Task task_;
  Placement* parts_;
  Face* faces_;
  Stretch* waiting_;
  Dice dice_;
  int face_count_ = 0;
};

}  // namespace dexel::cutting::DEXEL_BACKEND
