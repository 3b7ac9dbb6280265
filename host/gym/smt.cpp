// After three header lines, each line is a record, numbered from 0. Its first word is its type,
// and "$n" refers to record n.
#include "host/gym/smt.h"

#include <fmt/core.h>

#include "host/sequence/json_value.h"
#include "host/sequence/text.h"
#include "host/support/text.h"
#include "include/dexel/error.h"

namespace dexel::cad {
namespace {

class SmtFile {
 public:
  explicit SmtFile(std::string_view text) {
    const std::vector<std::string_view> lines = split(text, '\n');
    const std::optional<double> unit =
        lines.size() > 3 ? parse_number(trim(lines[2]).substr(0, trim(lines[2]).find(' ')))
                         : std::nullopt;
    if (!unit || !(*unit > 0)) {
      throw InputError("it is not an .smt file: the header is missing");
    }
    unit_mm_ = *unit;
    for (size_t i = 3; i < lines.size(); ++i) {
      records_.push_back(split(trim(lines[i]), ' '));
    }
    visited_.resize(records_.size());
  }

  std::vector<Polyhedron> bodies() {
    std::vector<Polyhedron> all;
    for (int body = 0; body < std::ssize(records_); ++body) {
      if (records_[body].empty() || records_[body].front() != "body") {
        continue;
      }
      require_identity(link(body, 6, "transform"));
      for (const int lump : chain(link(body, 4, "lump"), "lump")) {
        Polyhedron& polyhedron = all.emplace_back();
        for (const int shell : chain(link(lump, 5, "shell"), "shell")) {
          for (const int face : chain(link(shell, 6, "face"), "face")) {
            polyhedron.faces.push_back(read_face(face));
          }
        }
      }
    }
    if (all.empty()) {
      throw InputError("the .smt file holds no body");
    }
    return all;
  }

 private:
  [[noreturn]] static void fail(int record, const std::string& problem) {
    throw InputError(
        fmt::format("record {}: {}. Only .smt files with flat faces and straight edges "
                    "are read; use the design's STEP file",
                    record, problem));
  }

  std::string_view word(int record, size_t index) const {
    if (record < 0 || index >= records_[record].size()) {
      fail(record, "it is missing or too short");
    }
    return records_[record][index];
  }

  double number(int record, size_t index, size_t skip = 0) const {
    const std::string_view text = word(record, index);
    const std::optional<double> value = parse_number(text.substr(std::min(skip, text.size())));
    if (!value || std::abs(*value) > kMaxLengthMm) {
      fail(record, fmt::format("{} is not a number in range", quoted_text(text)));
    }
    return *value;
  }

  Vec3 vector(int record, size_t index) const {
    return {number(record, index), number(record, index + 1), number(record, index + 2)};
  }

  /// The record that a word refers to, or -1.
  int link(int record, size_t index, std::string_view type) const {
    const int target = static_cast<int>(number(record, index, 1));
    if (target >= std::ssize(records_) || (target >= 0 && word(target, 0) != type)) {
      fail(record, fmt::format("expected a reference to a {}", type));
    }
    return std::max(target, -1);
  }

  /// Word 4 leads to the next record, until there is none or the chain closes.
  std::vector<int> chain(int first, std::string_view type) {
    std::vector<int> all;
    for (int at = first; at >= 0 && (all.empty() || at != first); at = link(at, 4, type)) {
      if (visited_[at]) {
        fail(at, "it has two owners");
      }
      visited_[at] = true;
      all.push_back(at);
    }
    return all;
  }

  void require_identity(int transform) const {
    for (size_t i = 0; transform >= 0 && i < 13; ++i) {
      if (number(transform, 3 + i) != (i % 4 == 0 ? 1 : 0)) {
        fail(transform, "the body is moved by a transform");
      }
    }
  }

  PlanarFace read_face(int face) {
    const int plane = link(face, 8, "plane-surface");
    const Vec3 normal = vector(plane, 7) * (word(face, 9) == "reversed" ? -1 : 1);
    if (!(length(normal) > 0)) {
      fail(plane, "the plane has no normal");
    }
    const Frame frame = frame_on_plane(vector(plane, 4) * unit_mm_, normal);
    Profile profile;
    for (const int loop : chain(link(face, 5, "loop"), "loop")) {
      std::vector<Vec2> corners;
      for (const int coedge : chain(link(loop, 5, "coedge"), "coedge")) {
        const int edge = link(coedge, 7, "edge");
        link(edge, 9, "straight-curve");
        const int vertex = link(edge, word(coedge, 8) == "reversed" ? 6 : 4, "vertex");
        corners.push_back(frame.to_plane(vector(link(vertex, 6, "point"), 4) * unit_mm_));
      }
      profile.loops.push_back(polygon_loop(corners));
    }
    return {frame, close_profile(profile)};
  }

  std::vector<std::vector<std::string_view>> records_;
  std::vector<bool> visited_;
  double unit_mm_ = 0;
};

}  // namespace

std::vector<Polyhedron> parse_smt(std::string_view text) {
  return SmtFile(text).bodies();
}

}  // namespace dexel::cad
