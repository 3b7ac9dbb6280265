#include "host/formats/obj.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "host/formats/words.h"
#include "host/geometry/triangulate.h"
#include "host/support/output.h"

namespace dexel {
namespace {

/// A backslash continues a statement on the next line.
std::string_view obj_word(WordReader& reader) {
  std::string_view word = reader.word();
  if (word.ends_with('\\') && reader.rest().empty() && reader.next_line()) {
    word.remove_suffix(1);
    if (word.empty()) {
      word = reader.word();
    }
  }
  return word;
}

/// Corners are v, v/t, v//n or v/t/n, counted from 1 or, if negative, back from the last vertex.
void read_corners(WordReader& reader, std::int64_t vertices, std::vector<Id>& loop) {
  loop.clear();
  for (auto word = obj_word(reader); !word.empty(); word = obj_word(reader)) {
    const std::int64_t index = reader.integer(word.substr(0, word.find('/')));
    if (index == 0 || index > vertices || index < -vertices) {
      reader.fail(fmt::format("there is no vertex {}; {} come before this face", index, vertices));
    }
    loop.push_back(static_cast<Id>(index > 0 ? index - 1 : vertices + index));
  }
  if (loop.size() < 3) {
    reader.fail("this face has fewer than three vertices");
  }
}

}  // namespace

Mesh parse_obj(std::string_view text, const std::string& source) {
  WordReader reader(text, source, '#');
  Mesh mesh;
  std::vector<Id> loop;
  while (reader.next_line()) {
    const std::string_view keyword = reader.word();
    if (is_keyword(keyword, "v")) {
      Vec3& p = mesh.vertices.emplace_back();
      for (int axis = 0; axis < 3; ++axis) {
        p[axis] = reader.coordinate(obj_word(reader));
      }
    } else if (is_keyword(keyword, "f") || is_keyword(keyword, "fo")) {
      read_corners(reader, std::ssize(mesh.vertices), loop);
      add_face(mesh, loop);
    } else if (is_keyword(keyword, "surf")) {
      reader.fail("free-form surfaces are not supported; export the model as polygons");
    } else if (!keyword.empty() && (to_lower(keyword.substr(0, 1)) < "a" || keyword[0] > 'z' ||
                                    keyword.find_first_of(",;") != std::string_view::npos)) {
      reader.fail(fmt::format("{} is not an OBJ statement", excerpt(keyword)));
    }
  }
  return mesh;
}

std::string encode_obj(const Mesh& mesh) {
  std::string text = "# From Dexel, in millimetres\n";
  const auto out = std::back_inserter(text);
  for (const Vec3& p : mesh.vertices) {
    fmt::format_to(out, "v {} {} {}\n", p.x, p.y, p.z);
  }
  for (const Triangle& t : mesh.triangles) {
    fmt::format_to(out, "f {} {} {}\n", t[0] + 1, t[1] + 1, t[2] + 1);
  }
  return text;
}

void write_obj(const std::filesystem::path& path, const Mesh& mesh) {
  write_file(path, encode_obj(mesh));
}

}  // namespace dexel
