#include <fmt/format.h>

#include "host/plan/write/words.h"
#include "host/plan/write/writers.h"

namespace dexel::plan {
namespace {

std::string json_text(std::string_view text) {
  std::string out = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') {
      out += {'\\', c};
    } else if (static_cast<unsigned char>(c) < 0x20) {
      out += fmt::format("\\u{:04x}", static_cast<int>(c));
    } else {
      out += c;
    }
  }
  return out + '"';
}

template <class Items, class Write>
std::string json_list(const Items& items, const char* separator, const Write& write) {
  std::string out = "[";
  for (const auto& item : items) {
    out += out.size() > 1 ? "," : "";
    out += separator;
    out += write(item);
  }
  return out + ']';
}

/// One line for each part and each step, so that the file is easy to read and to compare.
class JsonWriter {
 public:
  explicit JsonWriter(const Results& results) : results_(results), job_(results.job) {}

  std::string write() const {
    const std::string joints = json_list(job_.design().joints, "\n  ", [](const Joint& joint) {
      return fmt::format(
          R"({{"id": {}, "variants": {}}})", json_text(joint.id),
          json_list(joint.variants, "", [](const JointVariant& v) { return json_text(v.name); }));
    });
    return fmt::format(
        "{{\"version\": 1, \"name\": {}, \"units\": \"{}\", \"kerf\": {},\n \"joints\": {},\n "
        "\"plans\": {}}}\n",
        json_text(job_.design().name), name_of(job_.unit()), number(job_.shop().kerf), joints,
        json_list(results_.plans(), "\n  ", [&](const Plan& plan) { return write(plan); }));
  }

 private:
  std::string number(Length length) const { return format_decimal(length, job_.unit()); }
  std::string points(const std::vector<Point>& corners) const {
    return json_list(corners, "",
                     [&](Point p) { return fmt::format("[{},{}]", number(p.x), number(p.y)); });
  }

  std::string write(const Plan& plan) const {
    std::string extras =
        job_.design().objective.empty() ? "" : fmt::format(R"(, "score": {})", plan.score);
    if (results_.hourly_rate) {
      extras += fmt::format(R"(, "cost_with_labour": {}, "cheapest_overall": {})",
                            plan.price_with_labour(*results_.hourly_rate),
                            &plan == &results_.plans()[results_.cheapest_overall()]);
    }
    return fmt::format(
        R"({{"cost": {}, "minutes": {}, "error": {}, "lower_bound": {}, "design": [{}]{},)"
        "\n   \"pieces\": {},\n   \"steps\": {}}}",
        plan.price(), plan.minutes(), number(plan.error),
        static_cast<double>(plan.lower_bound) / kMoneyPerUnit, fmt::join(plan.design, ", "), extras,
        json_list(plan.pieces, "\n    ", [&](const StockPiece& piece) { return write(piece); }),
        json_list(plan.steps, "\n    ", [&](const Step& step) { return write(plan, step); }));
  }

  std::string write(const StockPiece& piece) const {
    const Stock& stock = job_.stock()[piece.pattern.stock];
    const Material& material = job_.materials()[piece.pattern.material];
    const bool lumber = material.form == Form::kLumber;
    auto id = piece.ids.begin();
    return fmt::format(
        R"({{"stock": {}, "material": {}, "kind": "{}", "length": {}, "width": {}, "thickness": {}, "cost": {}, "parts": {}}})",
        json_text(stock.id), json_text(material.name), lumber ? "lumber" : "sheet",
        number(stock.length), number(lumber ? material.width : stock.width),
        number(material.thickness), static_cast<double>(stock.cost) / kMoneyPerUnit,
        json_list(piece.pattern.parts, "\n      ", [&](const Placement& part) {
          const Point extent = extent_of(job_, part);
          const Shape& shape = job_.shape(part.shape);
          const bool plain = shape.outline.empty() && shape.poses[0] == Ends{};
          return fmt::format(R"({{"id": {}, "x": {}, "y": {}, "length": {}, "width": {}{}{}}})",
                             json_text(*id++), number(part.at.x), number(part.at.y),
                             number(extent.x), number(extent.y),
                             !lumber && part.pose != 0 ? R"(, "turned": true)" : "",
                             plain ? "" : R"(, "outline": )" + points(outline_of(job_, part)));
        }));
  }

  std::string write(const Plan& plan, const Step& step) const {
    constexpr std::array kSetUps = {"none", "partial", "full"};
    const std::string cuts = json_list(step.cuts, "", [&](const std::pair<int, int>& entry) {
      const StockPiece& piece = plan.pieces[entry.first];
      const Cut& cut = piece.pattern.cuts[entry.second];
      std::vector<int> frees{cut.frees[0], cut.frees[1]};
      std::erase(frees, -1);
      return fmt::format(R"({{"piece": {}, "path": {}, "lean": {}, "frees": [{}]}})", entry.first,
                         points(cut.path), cut.lean + 0.0, fmt::join(frees, ","));
    });
    return fmt::format(
        R"({{"tool": {}, "setup": "{}", "mitre": {}, "bevel": {}, "distance": {}, "on_edge": {}, "seconds": {}, "error": {}, "cuts": {}}})",
        json_text(job_.shop().tools[step.setting.tool].name),
        kSetUps[static_cast<int>(step.set_up)], format_degrees(step.setting.mitre),
        format_degrees(step.setting.bevel),
        step.setting.distance == 0 ? "null" : number(step.setting.distance), step.on_edge,
        static_cast<double>(step.time_ms) / 1000, number(step.error), cuts);
  }

  const Results& results_;
  const Job& job_;
};

}  // namespace

std::string plans_json(const Results& results) {
  return JsonWriter(results).write();
}

}  // namespace dexel::plan
