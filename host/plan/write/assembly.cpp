#include <fmt/format.h>

#include <algorithm>

#include "host/plan/job/prism.h"
#include "host/plan/write/drawings.h"
#include "host/support/text.h"

namespace dexel::plan {
namespace {

constexpr double kPictureSize = 420;
/// How much farther from the middle each piece is drawn.
constexpr double kSpread = 0.14;

struct DrawnPiece {
  std::string id;
  Prism prism;
  Box on_screen;
};

Vec3 centre_of(const std::vector<Vec3>& corners) {
  Box box;
  for (const Vec3& corner : corners) {
    box.add(corner);
  }
  return box.center();
}

/// Its rows point right, down and towards the viewer. A flat design is seen more from above.
Affine view_of(const Box& bounds) {
  const Vec3 size = bounds.size();
  const Vec3 toward = normalized(size.z < 0.2 * std::min(size.x, size.y) ? Vec3{0.25, -0.6, 1.3}
                                                                         : Vec3{0.55, -1, 0.5});
  const Vec3 right = normalized(cross({0, 0, 1}, toward));
  return {{right, cross(right, toward), toward}, {}};
}

/// Far pieces first. Sorting by depth would fail on long boards, so each pair that overlaps on the
/// screen is ordered by a plane between them.
std::vector<int> painting_order(const std::vector<DrawnPiece>& pieces, Vec3 toward) {
  const auto count = static_cast<int>(pieces.size());
  std::vector<std::vector<int>> in_front(count);
  std::vector<int> hidden(count);
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b < a; ++b) {
      const Vec3 shared = overlap(pieces[a].on_screen, pieces[b].on_screen).size();
      const auto axis = shared.x > 0 && shared.y > 0
                            ? separating_axis(pieces[a].prism, pieces[b].prism)
                            : std::nullopt;
      if (axis) {
        const auto [back, front] = dot(*axis, toward) > 0 ? std::pair(a, b) : std::pair(b, a);
        in_front[back].push_back(front);
        ++hidden[front];
      }
    }
  }
  std::vector<int> order;
  while (std::ssize(order) < count) {
    const auto next = static_cast<int>(std::ranges::min_element(hidden) - hidden.begin());
    order.push_back(next);
    hidden[next] = INT32_MAX;
    for (const int front : in_front[next]) {
      --hidden[front];
    }
  }
  return order;
}

std::string draw_piece(const DrawnPiece& piece, const Affine& screen, Vec3 toward) {
  const Vec3 light = normalized({0.3, -0.5, 1});
  std::string faces = fmt::format("<g><title>{}</title>", escape_markup(piece.id));
  // The broad faces come last, and cover the inner edges of a concave outline.
  for (std::size_t f = piece.prism.faces.size(); f-- > 0;) {
    if (dot(piece.prism.normals[f], toward) > 1e-6) {
      faces += fmt::format(R"(<polygon class="part" fill="{}" points=")",
                           colour_of(piece.id, 0.8 + 0.2 * dot(piece.prism.normals[f], light)));
      for (const Vec3& corner : piece.prism.faces[f]) {
        faces += fmt::format("{:.1f},{:.1f} ", screen(corner).x, screen(corner).y);
      }
      faces += "\"/>";
    }
  }
  const Vec3 middle = screen(centre_of(piece.prism.corners));
  return faces +
         fmt::format(R"(<text class="label" font-size="10" x="{:.1f}" y="{:.1f}">{}</text></g>)",
                     middle.x, middle.y + 3, escape_markup(piece.id));
}

}  // namespace

std::string assembly_svg(const Design& design, const Choice& choice) {
  constexpr std::size_t kMostPieces = 300;
  std::vector<DrawnPiece> pieces;
  Box bounds;
  for (const Piece& piece : pieces_of(design, choice)) {
    if (Part part = design.parts[piece.part]; part.place) {
      part.place->offset = part.place->offset + kSpread * centre_of(Prism(part, piece).corners);
      pieces.push_back({id_of(design, piece), Prism(part, piece), {}});
      std::ranges::for_each(pieces.back().prism.corners, [&](Vec3 corner) { bounds.add(corner); });
    }
  }
  if (pieces.empty() || pieces.size() > kMostPieces) {
    return {};
  }
  const Affine view = view_of(bounds);
  Box seen;
  for (DrawnPiece& piece : pieces) {
    std::ranges::for_each(piece.prism.corners,
                          [&](Vec3 corner) { piece.on_screen.add(view(corner)); });
    seen.add(piece.on_screen);
  }
  const double scale = (kPictureSize - 40) / std::max(seen.size().x, seen.size().y);
  const Affine screen = Affine::translation({20, 10, 0}) * Affine::scaling({scale, scale, scale}) *
                        Affine::translation(-seen.min) * view;
  std::string svg = fmt::format(
      R"(<svg class="assembly" role="img" aria-label="The design variant" width="{0:.0f}" viewBox="0 0 {0:.0f} {1:.0f}">)",
      scale * seen.size().x + 40, scale * seen.size().y + 20);
  for (const int index : painting_order(pieces, view.rows[2])) {
    svg += draw_piece(pieces[index], screen, view.rows[2]);
  }
  return svg + "</svg>";
}

}  // namespace dexel::plan
