#include "host/formats/stl.h"

#include <fmt/core.h>

#include <bit>
#include <cstring>

#include "host/formats/words.h"
#include "host/geometry/triangulate.h"
#include "host/support/input.h"
#include "host/support/output.h"

namespace dexel {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::size_t kTitleBytes = 80;
constexpr std::size_t kHeaderBytes = kTitleBytes + 4;
constexpr std::size_t kRecordBytes = 50;
/// A record's normal and its three corners. Two unused bytes follow.
using Record = std::array<std::array<float, 3>, 4>;

Mesh parse_binary_stl(std::string_view bytes, std::size_t count) {
  Mesh mesh;
  mesh.vertices.reserve(3 * count);
  mesh.triangles.reserve(count);
  for (Id i = 0; i < count; ++i) {
    Record record;
    std::memcpy(record.data(), bytes.data() + kHeaderBytes + i * kRecordBytes, sizeof record);
    for (int k = 1; k <= 3; ++k) {
      mesh.vertices.push_back({record[k][0], record[k][1], record[k][2]});
    }
    mesh.triangles.push_back({3 * i, 3 * i + 1, 3 * i + 2});
  }
  return mesh;
}

/// Normals are skipped unread: exporters write "nan" or "1.#QNAN" there, or nothing.
Mesh parse_ascii_stl(std::string_view text, const std::string& source) {
  WordReader reader(text, source);
  Mesh mesh;
  std::vector<Id> loop;
  bool in_facet = false;
  bool ended = false;
  for (auto word = reader.word_on_any_line(); !word.empty(); word = reader.word_on_any_line()) {
    if (in_facet && is_keyword(word, "vertex")) {
      loop.push_back(static_cast<Id>(mesh.vertices.size()));
      Vec3& p = mesh.vertices.emplace_back();
      for (int axis = 0; axis < 3; ++axis) {
        p[axis] = reader.coordinate(reader.word_on_any_line());
      }
    } else if (is_keyword(word, "endloop") || is_keyword(word, "endfacet")) {
      if (in_facet && loop.size() < 3) {
        reader.fail("this facet has fewer than three vertices");
      }
      add_face(mesh, loop);
      loop.clear();
      in_facet = false;
    } else if (is_keyword(word, "facet")) {
      if (!loop.empty()) {
        reader.fail("a facet starts before the last one has ended");
      }
      in_facet = true;
      ended = false;
    } else if (is_keyword(word.substr(0, 8), "endsolid") ||
               (is_keyword(word, "end") && is_keyword(reader.word(), "solid"))) {
      ended = true;
      reader.next_line();
    } else if (is_keyword(word, "solid") && text.find('\n') < text.size() - 1) {
      reader.next_line();
    } else if (!loop.empty() || is_keyword(word, "vertex")) {
      reader.fail(fmt::format("{} is out of place", excerpt(word)));
    }
  }
  if (in_facet || !ended) {
    reader.fail("the file ends before 'endsolid'; it may be cut short");
  }
  return mesh;
}

/// A binary file may well start with "solid", but soon has control bytes, which text has only as
/// halves of wide characters.
bool looks_like_ascii_stl(std::string_view bytes) {
  std::string start;
  for (const char c : bytes.substr(0, 1024)) {
    if (c != '\0') {
      start += c;
    }
    if (c > 0 && c < ' ' && c != '\x1a' && !is_space(c)) {
      return false;
    }
  }
  start = to_lower(start);
  return start.find("facet") != std::string::npos || start.find("endsolid") != std::string::npos ||
         (start.find("solid") != std::string::npos && bytes.find('\0') == std::string::npos);
}

}  // namespace

Mesh read_stl(Context& context, const std::filesystem::path& path) {
  std::string bytes = read_bytes(path);
  const std::string source = path.string();
  std::uint32_t stated = 0;
  if (bytes.size() >= kHeaderBytes) {
    std::memcpy(&stated, bytes.data() + kTitleBytes, sizeof stated);
  }
  const bool exact = bytes.size() == kHeaderBytes + kRecordBytes * stated;
  if (!exact && looks_like_ascii_stl(bytes)) {
    return parse_ascii_stl(decode_text(context, std::move(bytes), source), source);
  }
  if (bytes.size() < kHeaderBytes) {
    throw InputError(source + ": too short to be an STL file");
  }
  const std::size_t held = (bytes.size() - kHeaderBytes) / kRecordBytes;
  if (stated > held) {
    throw InputError(fmt::format(
        "{}: the header promises {} triangles, but the file holds {}; it is cut short or not STL",
        source, stated, held));
  }
  // Exporters that stream cannot go back to fill in the count.
  const bool uncounted = stated == 0 && bytes.size() == kHeaderBytes + kRecordBytes * held;
  if (stated < held && !uncounted) {
    context.warn(fmt::format("{}: ignored {} bytes after the {} triangles that the header counts",
                             source, bytes.size() - kHeaderBytes - kRecordBytes * stated, stated));
  }
  return parse_binary_stl(bytes, uncounted ? held : stated);
}

std::string encode_stl(const Mesh& mesh) {
  std::string bytes = "Binary STL from Dexel, in millimetres";
  bytes.resize(kTitleBytes, ' ');
  bytes.resize(kHeaderBytes + kRecordBytes * mesh.triangles.size());
  const auto count = static_cast<std::uint32_t>(mesh.triangles.size());
  std::memcpy(bytes.data() + kTitleBytes, &count, sizeof count);
  const auto narrow = [](Vec3 p) {
    return std::array{static_cast<float>(p.x), static_cast<float>(p.y), static_cast<float>(p.z)};
  };
  for (std::size_t i = 0; i < count; ++i) {
    const Triangle& t = mesh.triangles[i];
    const Vec3 normal = normal_of(mesh, t);
    const Record record{narrow(length(normal) > 0 ? normalized(normal) : normal),
                        narrow(mesh.vertices[t[0]]), narrow(mesh.vertices[t[1]]),
                        narrow(mesh.vertices[t[2]])};
    std::memcpy(bytes.data() + kHeaderBytes + i * kRecordBytes, record.data(), sizeof record);
  }
  return bytes;
}

void write_stl(const std::filesystem::path& path, const Mesh& mesh) {
  write_file(path, encode_stl(mesh));
}

}  // namespace dexel
