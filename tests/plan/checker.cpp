#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "tests/plan/planning.h"

namespace dexel::plan {
namespace {

using Polygon = std::vector<Vec3>;
using Document = nlohmann::json;

constexpr double kExactMm = 1e-3;
constexpr double kDegree = std::numbers::pi / 180;

void require(bool holds, const char* complaint) {
  if (!holds) {
    throw std::runtime_error(complaint);
  }
}

double area_of(const Polygon& polygon) {
  double area = 0;
  for (std::size_t i = 1; i + 1 < polygon.size(); ++i) {
    area += cross(polygon[i] - polygon[0], polygon[i + 1] - polygon[0]).z / 2;
  }
  return area;
}

bool encloses(const Polygon& polygon, Vec3 p) {
  bool inside = false;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Vec3 a = polygon[i];
    const Vec3 b = polygon[(i + 1) % polygon.size()];
    inside ^= (a.y > p.y) != (b.y > p.y) && p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x);
  }
  return inside;
}

/// The part where dot(normal, p) <= offset.
Polygon clip(const Polygon& polygon, Vec3 normal, double offset) {
  Polygon kept;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Vec3 a = polygon[i];
    const Vec3 b = polygon[(i + 1) % polygon.size()];
    const double from = dot(normal, a) - offset;
    const double to = dot(normal, b) - offset;
    if (from <= kExactMm / 10) {
      kept.push_back(a);
    }
    if (std::min(from, to) < -kExactMm / 10 && std::max(from, to) > kExactMm / 10) {
      kept.push_back(a + (b - a) * (from / (from - to)));
    }
  }
  return kept;
}

/// The number of the edge that holds the point, plus how far along it the point is.
double place_on_border(const Polygon& polygon, Vec3 p) {
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Vec3 edge = polygon[(i + 1) % polygon.size()] - polygon[i];
    const double share = std::clamp(dot(p - polygon[i], edge) / dot(edge, edge), 0.0, 1.0);
    if (length(polygon[i] + edge * share - p) < kExactMm) {
      return static_cast<double>(i) + share;
    }
  }
  throw std::runtime_error("a contour does not start and end on the border");
}

/// A piece of wood, as its bottom and top faces.
struct Wood {
  std::array<Polygon, 2> faces;

  Box bounds() const {
    Box box;
    for (const Polygon& face : faces) {
      std::ranges::for_each(face, [&](Vec3 corner) { box.add(corner); });
    }
    return box;
  }

  /// The true corners, from the low corner of their bounds.
  Polygon corners(double thickness) const {
    Polygon all;
    const Vec3 low = bounds().min;
    for (int top = 0; top < 2; ++top) {
      Polygon face = faces[top];
      face.erase(std::unique(face.begin(), face.end(),
                             [](Vec3 a, Vec3 b) { return length(a - b) < kExactMm; }),
                 face.end());
      for (std::size_t i = 0, n = face.size(); i < n; ++i) {
        const Vec3 before = normalized(face[i] - face[(i + n - 1) % n]);
        if (!(std::abs(cross(before, normalized(face[(i + 1) % n] - face[i])).z) < 1e-6)) {
          all.push_back({face[i].x - low.x, face[i].y - low.y, top * thickness});
        }
      }
    }
    return all;
  }
};

/// Whether some turn, but no mirroring, carries one set of corners to the other.
bool congruent(const Polygon& made, const Polygon& wanted, bool may_cross_grain) {
  const std::array<Vec3, 6> axes = {
      {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}};
  for (int turn = 0; turn < (may_cross_grain ? 24 : 12); ++turn) {
    const Vec3 x = axes[turn / 6];
    const Vec3 y = axes[turn % 6];
    if (dot(x, y) != 0) {
      continue;
    }
    Polygon turned = wanted;
    Box box;
    for (Vec3& corner : turned) {
      box.add(corner = Affine::frame(x, y, cross(x, y))(corner));
    }
    const auto matches = [&](const Polygon& from, const Polygon& to, Vec3 shift) {
      return std::ranges::all_of(from, [&](Vec3 a) {
        return std::ranges::any_of(to,
                                   [&](Vec3 b) { return length(a + shift - b) < 5 * kExactMm; });
      });
    };
    if (matches(made, turned, box.min) && matches(turned, made, -box.min)) {
      return true;
    }
  }
  return false;
}

class Rehearsal {
 public:
  Rehearsal(const Document& plan, const Job& job)
      : plan_(plan), job_(job), mm_(in_mm(size_of(job.unit()))) {}

  Sawn run() {
    buy();
    for (const Document& step : plan_["steps"]) {
      saw(step);
    }
    collect_parts();
    require(std::abs(sawn_.cost - plan_["cost"].get<double>()) < 1e-6, "the cost is wrong");
    require(plan_["lower_bound"].get<double>() <= sawn_.cost + 1e-6,
            "the lower bound is above the cost");
    require(std::abs(sawn_.minutes - plan_["minutes"].get<double>()) < 1e-9 * (1 + sawn_.minutes),
            "the time is not the steps' sum");
    require(std::abs(sawn_.error - plan_["error"].get<double>()) < 1e-9 * (1 + sawn_.error),
            "the error is not the steps' sum");
    return sawn_;
  }

 private:
  struct Pass {
    double first_seconds = 0;
    double further_seconds = 0;
    double error = 0;
    double reach = 0;
  };

  double mm(const Document& number) const { return number.get<double>() * mm_; }
  double thickness(int piece) const { return mm(plan_["pieces"][piece]["thickness"]); }

  void buy() {
    for (const Document& piece : plan_["pieces"]) {
      const auto stock =
          std::ranges::find(job_.stock(), piece["stock"].get<std::string>(), &Stock::id);
      require(stock != job_.stock().end(), "the stock is not in the list");
      const double x = in_mm(stock->length);
      const double y = stock->width != 0 ? in_mm(stock->width) : mm(piece["width"]);
      require(stock->thickness == 0 ||
                  std::abs(in_mm(stock->thickness) - mm(piece["thickness"])) < kExactMm,
              "the thickness is not the stock's");
      const Polygon face = {{0, 0, 0}, {x, 0, 0}, {x, y, 0}, {0, y, 0}};
      wood_.push_back({{{face, face}}});
      stock_.push_back(&*stock);
      sawn_.cost += static_cast<double>(stock->cost) / kMoneyPerUnit;
      sawn_.stock.push_back(stock->id);
      require(std::ranges::count(stock_, &*stock) <= stock->quantity,
              "more stock is used than there is");
    }
    std::ranges::sort(sawn_.stock);
  }

  Polygon path_of(const Document& cut) const {
    Polygon path;
    for (const Document& point : cut["path"]) {
      path.push_back({mm(point[0]), mm(point[1]), 0});
    }
    return path;
  }

  std::size_t find_workpiece(const Document& cut) const {
    const Polygon path = path_of(cut);
    const Vec3 left = cross({0, 0, 1}, normalized(path[1] - path[0]));
    const double shift =
        thickness(cut["piece"]) / 2 * std::tan(cut["lean"].get<double>() * kDegree);
    const std::vector<Wood>& pieces = wood_[cut["piece"].get<int>()];
    for (std::size_t w = pieces.size(); w-- > 0;) {
      if (encloses(pieces[w].faces[0], (path[0] + path[1]) / 2 + left * (shift + kExactMm))) {
        return w;
      }
    }
    throw std::runtime_error("a cut meets no wood");
  }

  static void follow_contour(Wood& wood, const Polygon& path) {
    const Polygon& border = wood.faces[0];
    const auto count = static_cast<double>(border.size());
    const double start = place_on_border(border, path.back());
    const double span = std::fmod(place_on_border(border, path.front()) - start + count, count);
    Polygon kept = path;
    for (double corner = std::floor(start + 1e-9) + 1; corner < start + span - 1e-9; ++corner) {
      kept.push_back(border[static_cast<std::size_t>(corner) % border.size()]);
    }
    require(area_of(kept) < area_of(border), "a contour removes nothing");
    wood.faces = {kept, kept};
  }

  void cut_straight(const Document& step, const Document& cut, std::size_t index) {
    std::vector<Wood>& pieces = wood_[cut["piece"].get<int>()];
    const Polygon path = path_of(cut);
    const Vec3 along = normalized(path[1] - path[0]);
    const Vec3 right = cross(along, {0, 0, 1});
    const double lean = cut["lean"].get<double>() * kDegree;
    const Wood whole = pieces[index];
    Wood rest;
    double removed = 0;
    for (int top = 0; top < 2; ++top) {
      const double offset =
          dot(right, path[0]) + (top - 0.5) * thickness(cut["piece"]) * std::tan(lean);
      pieces[index].faces[top] = clip(whole.faces[top], right, offset);
      rest.faces[top] =
          clip(whole.faces[top], -right, -offset - in_mm(job_.shop().kerf) / std::cos(lean));
      removed += area_of(whole.faces[top]) - area_of(pieces[index].faces[top]);
      Box chord;
      for (const Vec3& corner : pieces[index].faces[top]) {
        if (dot(right, corner) > offset - kExactMm) {
          chord.add(corner);
        }
      }
      require(std::abs(length(chord.size()) - length(path[1] - path[0])) < 10 * kExactMm,
              "a cut does not run from edge to edge");
    }
    require(removed > kExactMm, "a cut separates nothing");
    if (!step["distance"].is_null()) {
      const Vec3 size = pieces[index].bounds().size();
      require(
          std::abs((std::abs(along.y) > 1e-9 ? size.x : size.y) - mm(step["distance"])) < kExactMm,
          "the stop is not at the cut");
    }
    const double mitre = std::atan2(std::abs(along.x), std::abs(along.y)) / kDegree;
    const bool on_edge = step["on_edge"];
    const double set_mitre = std::abs(step[on_edge ? "bevel" : "mitre"].get<double>());
    const double set_bevel = std::abs(step[on_edge ? "mitre" : "bevel"].get<double>());
    const bool sheet = plan_["pieces"][cut["piece"].get<int>()]["kind"] == "sheet";
    require(
        std::abs(set_mitre - mitre) < 2e-3 || (sheet && std::abs(90 - set_mitre - mitre) < 2e-3),
        "the mitre is set wrong");
    require(std::abs(set_bevel - std::abs(lean) / kDegree) < 2e-3, "the bevel is set wrong");
    pieces.push_back(rest);
  }

  Pass measure_pass(const Tool& tool, const Document& step, const Document& cut,
                    const Wood& wood) const {
    const Polygon path = path_of(cut);
    const Vec3 size = wood.bounds().size();
    const double longer = std::max(size.x, size.y);
    require(longer < in_mm(tool.piece[0]) + kExactMm &&
                std::min(size.x, size.y) < in_mm(tool.piece[1]) + kExactMm,
            "the piece is too large for the tool");
    require(path.size() == 2 || tool.contours, "the tool cannot follow a contour");
    Pass pass;
    for (std::size_t h = 0; h < tool.handling.size(); ++h) {
      const Handling& row = tool.handling[h];
      const double below = h == 0 ? 0 : in_mm(tool.handling[h - 1].size);
      const double share =
          h == 0 ? 1 : std::clamp((longer - below) / (in_mm(row.size) - below), 0.0, 1.0);
      pass.first_seconds +=
          share * (row.first_seconds - (h == 0 ? 0 : tool.handling[h - 1].first_seconds));
      pass.further_seconds +=
          share * (row.further_seconds - (h == 0 ? 0 : tool.handling[h - 1].further_seconds));
    }
    double travel = 0;
    for (std::size_t i = 1; i < path.size(); ++i) {
      travel += length(path[i] - path[i - 1]);
    }
    pass.first_seconds += tool.cut_seconds + (tool.feed > 0 ? travel / in_mm(tool.feed) : 0);
    const bool on_edge = step["on_edge"];
    const auto off_scale = [&](const char* angle) {
      return std::abs(std::remainder(step[angle].get<double>(), 1.0)) * kDegree;
    };
    pass.error = in_mm(tool.error) + travel * off_scale(on_edge ? "bevel" : "mitre") +
                 thickness(cut["piece"]) * off_scale(on_edge ? "mitre" : "bevel") +
                 (step["distance"].is_null()
                      ? 0
                      : std::abs(std::remainder(mm(step["distance"]), in_mm(job_.shop().scale))));
    const Vec3 line = path.back() - path.front();
    const bool lumber = plan_["pieces"][cut["piece"].get<int>()]["kind"] == "lumber";
    pass.reach = lumber || std::abs(line.y) > std::abs(line.x) - 1e-9 ? size.y : size.x;
    return pass;
  }

  void check_stack(const Tool& tool, const Document& step, double reach) const {
    double height = thickness(step["cuts"][0]["piece"]);
    if (step["on_edge"]) {
      std::swap(height, reach);
    }
    const double layers = std::floor(in_mm(tool.height) / height + 1e-6);
    const double rows = tool.depth == kMaxLength ? 1 : std::floor(in_mm(tool.depth) / reach + 1e-6);
    const double most = std::min(layers, step["bevel"] == 0 ? 1e9 : 1) *
                        std::min(rows, step["mitre"] == 0 ? 1e9 : 1);
    require(static_cast<double>(step["cuts"].size()) <= std::min<double>(most, tool.stack),
            "the stack does not fit the tool");
    require(step["distance"].is_null() || mm(step["distance"]) < in_mm(tool.offset) + kExactMm,
            "the stop is out of range");
    require(step["mitre"] <= tool.mitre && std::abs(step["bevel"].get<double>()) <= tool.bevel,
            "an angle is out of range");
  }

  double set_up(const Tool& tool, const Document& step) {
    const std::string angles =
        tool.name + " " + step["mitre"].dump() + " " + step["bevel"].dump() + " ";
    const std::string setting = angles + step["distance"].dump();
    const std::string last = sawn_.settings.empty() ? "" : sawn_.settings.back();
    const std::string kind =
        last == setting ? "none" : (last.starts_with(angles) ? "partial" : "full");
    require(step["setup"] == kind, "the set-up is of another kind");
    sawn_.settings.push_back(setting);
    return kind == "none" ? 0 : (kind == "full" ? tool.setup_seconds : tool.adjust_seconds);
  }

  void saw(const Document& step) {
    const Tool& tool =
        *std::ranges::find(job_.shop().tools, step["tool"].get<std::string>(), &Tool::name);
    std::vector<std::pair<int, std::size_t>> stack;
    double seconds = set_up(tool, step);
    double slowest = 0;
    double error = 0;
    for (const Document& cut : step["cuts"]) {
      const std::pair<int, std::size_t> piece(cut["piece"], find_workpiece(cut));
      require(std::ranges::count(stack, piece) == 0, "one piece is in a stack twice");
      stack.push_back(piece);
      require(thickness(piece.first) == thickness(stack[0].first), "a stack mixes thicknesses");
      const Pass pass = measure_pass(tool, step, cut, wood_[piece.first][piece.second]);
      check_stack(tool, step, pass.reach);
      seconds += pass.further_seconds;
      slowest = std::max(slowest, pass.first_seconds - pass.further_seconds);
      error = std::max(error, pass.error);
    }
    // Each piece's time is rounded to a millisecond.
    require(std::abs(seconds + slowest - step["seconds"].get<double>()) <=
                1e-3 * static_cast<double>(stack.size()),
            "a step takes another time");
    require(std::abs(error - mm(step["error"])) < kExactMm, "a step has another error");
    sawn_.minutes += step["seconds"].get<double>() / 60;
    sawn_.error += step["error"].get<double>();
    for (std::size_t c = 0; c < stack.size(); ++c) {
      const Document& cut = step["cuts"][c];
      freed_.emplace_back(stack[c].first, cut["frees"].get<std::vector<int>>());
      if (cut["path"].size() > 2) {
        follow_contour(wood_[stack[c].first][stack[c].second], path_of(cut));
      } else {
        cut_straight(step, cut, stack[c].second);
      }
    }
  }

  /// Takes the piece of wood that lies where the plan says that the part does.
  Wood pick_up(int piece, const Document& part) {
    const Vec3 low{mm(part["x"]), mm(part["y"]), 0};
    const Vec3 high = low + Vec3{mm(part["length"]), mm(part["width"]), 0};
    const auto found = std::ranges::find_if(wood_[piece], [&](const Wood& wood) {
      return length(wood.bounds().min - low) + length(wood.bounds().max - high) < 4 * kExactMm;
    });
    require(found != wood_[piece].end(), "no piece lies where a part should");
    const Stock& stock = *stock_[piece];
    const double trim = in_mm(stock.trim.value_or(job_.shop().trim)) - kExactMm;
    require(low.x > trim && high.x < in_mm(stock.length) - trim,
            "a part lies in the trim at an end");
    require(plan_["pieces"][piece]["kind"] == "lumber" ||
                (low.y > trim && high.y < in_mm(stock.width) - trim),
            "a part lies in the trim at an edge");
    return std::exchange(*found, {});
  }

  void collect_parts() {
    std::multimap<std::string, Piece> wanted;
    for (const Piece& piece : pieces_of(job_.design(), plan_["design"].get<Choice>())) {
      for (int copy = 0; copy < job_.design().parts[piece.part].quantity; ++copy) {
        wanted.emplace(id_of(job_.design(), piece), piece);
      }
    }
    sawn_.parts = wanted.size();
    std::vector<std::set<int>> finished(wood_.size());
    for (const auto& [piece, parts] : freed_) {
      for (const int part : parts) {
        require(finished[piece].insert(part).second, "two steps claim to finish one part");
      }
    }
    for (int p = 0; p < std::ssize(wood_); ++p) {
      const Document& piece = plan_["pieces"][p];
      require(finished[p].size() == piece["parts"].size() || wood_[p].size() == 1,
              "no step claims to finish a part");
      for (const Document& listed : piece["parts"]) {
        const Polygon made = pick_up(p, listed).corners(thickness(p));
        const auto [first, end] = wanted.equal_range(listed["id"]);
        const auto match = std::find_if(first, end, [&](const auto& entry) {
          Part part = job_.design().parts[entry.second.part];
          part.thickness = part.thickness != 0 ? part.thickness : from_mm(thickness(p));
          part.width = part.width != 0 ? part.width : from_mm(mm(piece["width"]));
          std::array<Polygon, 2> faces = faces_of(part, entry.second);
          std::ranges::for_each(faces[1], [](Vec3& corner) { corner.z = 0; });
          return (stock_[p]->material.empty() || part.material.empty() ||
                  stock_[p]->material == part.material) &&
                 congruent(made, Wood{faces}.corners(in_mm(part.thickness)),
                           !part.grain.value_or(stock_[p]->grain));
        });
        require(match != end, "a piece is not the part that it is said to be");
        wanted.erase(match);
      }
    }
    require(wanted.empty(), "a part is missing");
  }

  const Document& plan_;
  const Job& job_;
  double mm_;
  std::vector<const Stock*> stock_;
  std::vector<std::vector<Wood>> wood_;  ///< What has become of each piece of stock.
  std::vector<std::pair<int, std::vector<int>>> freed_;
  Sawn sawn_;
};

}  // namespace

std::vector<Sawn> saw_plans(const std::string& plans_json, const Job& job) {
  const Document document = Document::parse(plans_json);
  std::vector<Sawn> all;
  for (const Document& plan : document["plans"]) {
    all.push_back(Rehearsal(plan, job).run());
  }
  require(
      !all.empty() && std::ranges::is_sorted(
                          all, [](const Sawn& a, const Sawn& b) { return a.cost < b.cost - 1e-6; }),
      "the cheapest plan is not first");
  return all;
}

}  // namespace dexel::plan
