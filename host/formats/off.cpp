#include "host/formats/off.h"

#include <fmt/core.h>

#include "host/formats/words.h"
#include "host/geometry/triangulate.h"

namespace dexel {
namespace {

/// Skips the keyword, which is optional, and which some writers run into the first number.
std::int64_t read_vertex_count(WordReader& reader) {
  std::string_view word = reader.word_on_any_line();
  if (const std::size_t at = to_lower(word).find("off"); at != std::string::npos) {
    if (word.substr(0, at).find_first_of("4n") != std::string_view::npos) {
      reader.fail("only three-dimensional OFF is supported");
    }
    word.remove_prefix(at + 3);
    if (word.empty()) {
      word = reader.word_on_any_line();
    }
  }
  if (word == "BINARY") {
    reader.fail("binary OFF is not supported; save it as text");
  }
  return reader.integer(word);
}

}  // namespace

Mesh parse_off(std::string_view text, const std::string& source) {
  WordReader reader(text, source, '#');
  const std::int64_t vertices = read_vertex_count(reader);
  const std::int64_t faces = reader.integer(reader.word_on_any_line());
  Mesh mesh;
  for (std::int64_t i = 0; i < vertices; ++i) {
    reader.next_filled_line();
    Vec3& p = mesh.vertices.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      p[axis] = reader.coordinate(reader.word());
    }
  }
  std::vector<Id> loop;
  for (std::int64_t i = 0; i < faces; ++i) {
    reader.next_filled_line();
    loop.clear();
    for (std::int64_t corners = reader.integer(); corners > 0; --corners) {
      const std::int64_t index = reader.integer();
      if (index < 0 || index >= vertices) {
        reader.fail(fmt::format("there is no vertex {}; the file has {}", index, vertices));
      }
      loop.push_back(static_cast<Id>(index));
    }
    add_face(mesh, loop);
  }
  if (reader.next_filled_line()) {
    reader.fail(fmt::format("the file goes on after the {} faces that its header counts", faces));
  }
  return mesh;
}

}  // namespace dexel
