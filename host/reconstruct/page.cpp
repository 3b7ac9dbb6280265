#include "host/reconstruct/page.h"

#include <fmt/core.h>

#include "host/brep/voxels.h"
#include "host/reconstruct/referee.h"
#include "host/render/image.h"
#include "host/sequence/script_plan.h"
#include "host/support/text.h"

namespace dexel::reconstruct {
namespace {

constexpr int kPictureWidth = 480;
constexpr int kPictureHeight = 360;
constexpr size_t kMostPictures = 60;
constexpr Color kGrey{0.74F, 0.77F, 0.81F};
constexpr Color kBlue{0.2F, 0.5F, 0.9F};
constexpr Color kOrange{0.95F, 0.5F, 0.15F};

constexpr std::string_view kPageStyle = R"(
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2430; max-width: 1240px; margin: 2em auto;
  padding: 0 1em; }
h1 { overflow-wrap: anywhere; margin-bottom: 0; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(280px, 1fr)); gap: 1em; }
figure { margin: 0; border: 1px solid #d8dde5; border-radius: 6px; break-inside: avoid; }
figcaption { padding: 0.5em 0.8em; border-top: 1px solid #d8dde5; }
code { display: block; font-size: 13px; }
.views { display: grid; }
.views img { grid-area: 1 / 1; width: 100%; }
.faint { opacity: 0.25; }

td, th { padding: 0.15em 1.5em 0.15em 0; text-align: left; }
)";

/// Takes all pictures from one place, above the part's main sketch plane.
class Studio {
 public:
  Studio(Device& device, const Target& target, const Result& result) : device_(device) {
    cad::Frame main = target.axes.front();
    const Vec3 up = main.z_axis;
    main = std::max({up.x, up.y, up.z}) == 1 ? cad::Frame{} : main;
    to_view_ = Affine::frame(main.x_axis, main.y_axis, main.z_axis, main.origin).inverse();
    std::vector<Vec3> points;
    for (const Mesh* mesh : {&target.mesh, &result.mesh}) {
      for (const Vec3 vertex : mesh->vertices) {
        points.push_back(to_view_(vertex));
      }
    }
    shot_.width = kPictureWidth;
    shot_.height = kPictureHeight;

    shot_.camera.rotation = {58, 0, 35};
    shot_.camera = render::fit(shot_.camera, points, 1.0 * kPictureWidth / kPictureHeight);
    shot_.camera.distance *= 1.1;
  }

  /// An <img> element. Empty if the solid is.
  std::string picture(const Solid& solid, std::string_view attributes) const {
    try {
      render::Renderer renderer(device_, transformed(solid, to_view_));
      return fmt::format("<img {} src=\"data:image/png;base64,{}\">", attributes,
                         to_base64(encode_png(take_picture(renderer, shot_, 2))));
    } catch (const InputError&) {
      return {};
    }
  }

 private:
  Device& device_;
  Affine to_view_;
  render::Shot shot_;
};

std::string card(const std::string& pictures, const std::string& caption) {
  return fmt::format("<figure><div class=\"views\">{}</div><figcaption>{}</figcaption></figure>\n",
                     pictures, caption);
}

/// What `whole` has beyond `other`. That is widened a little, or the facets of a curved face that
/// both share would show as a skin.
Solid surplus(const Mesh& whole, const Mesh& other, double margin_mm, Color color) {
  Solid solid = solid_of(whole, color);
  std::vector<NodeId> operands{0};
  const auto shared = std::make_shared<const Mesh>(other);
  for (const Vec3 corner : {Vec3{1, 1, 1}, Vec3{1, -1, -1}, Vec3{-1, 1, -1}, Vec3{-1, -1, 1}}) {
    operands.push_back(
        solid.add(Primitive{shared, Affine::translation(corner * margin_mm), color}));
  }
  solid.add(Operation::kDifference, std::move(operands));
  return solid;
}

std::string comparison_cards(const Studio& studio, const Target& target, const Result& result) {
  const Solid part = solid_of(target.mesh, kGrey);
  std::string cards =
      card(studio.picture(part, "alt=\"The part\""), "<b>The part</b>") +
      card(studio.picture(solid_of(result.mesh, kGrey), "alt=\"Rebuilt\""), "<b>Rebuilt</b>");
  if (result.exact) {
    return cards;
  }
  const std::string faint = studio.picture(part, R"(class="faint" alt="")");
  const auto difference = [&](const char* title, const Mesh& whole, const Mesh& other,
                              Color color) {
    const std::string picture = studio.picture(surplus(whole, other, 3 * target.sag_mm, color),
                                               fmt::format("alt=\"{}\"", title));
    return card(picture + faint,
                fmt::format("<b>{}</b>{}", title, picture.empty() ? ": too little to see" : ""));
  };
  return cards + difference("Missing", target.mesh, result.mesh, kBlue) +
         difference("In excess", result.mesh, target.mesh, kOrange);
}

/// The first `count` extrudes, with the faces of the last in colour.
Solid solid_after(const std::vector<cad::ScriptStep>& steps, size_t count) {
  Solid solid;
  NodeId root = 0;
  for (size_t i = 0; i < count; ++i) {
    const cad::BodyOperation operation = steps[i].feature.operation;
    const bool cuts = operation == cad::BodyOperation::kCut;
    const Solid tool = cad::tool_solid(steps[i].feature);
    std::vector<NodeId> prisms;
    for (Primitive prism : tool.primitives()) {
      prism.color = i + 1 < count ? kGrey : (cuts ? kOrange : kBlue);
      prisms.push_back(solid.add(std::move(prism)));
    }
    const NodeId added = solid.add(Operation::kUnion, std::move(prisms));
    const Operation how = operation == cad::BodyOperation::kIntersect
                              ? Operation::kIntersection
                              : (cuts ? Operation::kDifference : Operation::kUnion);
    root = i == 0 ? added : solid.add(how, {root, added});
  }
  return solid;
}

std::string step_cards(const Studio& studio, const cad::Sequence& sequence) {
  constexpr std::array kVerbs{"Join", "Cut", "Intersect", "New body"};
  constexpr size_t kMostParameters = 8;
  const std::vector<cad::ScriptStep> steps = plan_script(sequence);
  std::string cards;
  for (size_t i = 0; i < steps.size(); ++i) {
    const cad::ScriptStep& step = steps[i];
    const size_t profiles = step.feature.profiles.size();
    std::string caption = fmt::format("<b>{}. {}</b>, {} profile{}", i + 1,
                                      kVerbs.at(static_cast<size_t>(step.feature.operation)),
                                      profiles, profiles == 1 ? "" : "s");
    for (size_t k = 0; k < std::min(step.parameters.size(), kMostParameters); ++k) {
      caption += fmt::format("<code>{} = {:.6g}</code>", step.parameters[k].name,
                             parse_number(step.parameters[k].value).value_or(0));
    }
    caption += step.parameters.size() > kMostParameters ? "<code>…</code>" : "";
    const std::string label = fmt::format("alt=\"After extrude {}\"", i + 1);
    cards +=
        card(i < kMostPictures ? studio.picture(solid_after(steps, i + 1), label) : "", caption);
  }
  return cards;
}

std::string missed_table(const std::vector<MissedFace>& missed) {
  std::string rows;
  for (const MissedFace& face : missed) {
    rows += fmt::format("<tr><td>{}<td>{}<td>{:.4g}<td>{:.3f}, {:.3f}, {:.3f}\n", face.number,
                        surface_name(face.surface), face.area_mm2, face.point.x, face.point.y,
                        face.point.z);
  }
  return rows.empty() ? rows
                      : "<h2>Faces that are not reproduced</h2>\n<table><tr><th>Face<th>Surface"
                        "<th>Area, mm²<th>A point on it, mm\n" +
                            rows + "</table>\n";
}

}  // namespace

std::string report_page(Context& context, const Target& target, const Result& result) {
  const auto stage = context.stage("report");
  const Studio studio(context.device(), target, result);
  return fmt::format(
      "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n"
      "<meta name=\"generator\" content=\"dexel reconstruct, version 1\">\n"
      "<meta name=\"viewport\" content=\"width=device-width\">\n<title>{0}</title>\n"
      "<style>{1}</style>\n<h1>{0}</h1>\n<p>{2}</p>\n<div class=\"cards\">\n{3}</div>\n"
      "<h2>Extrudes</h2>\n<p>Each adds the blue faces, or cuts the orange ones. Lengths are "
      "millimetres.</p>\n<div class=\"cards\">\n{4}</div>\n{5}</html>\n",
      escape_markup(result.sequence.name), kPageStyle, summary_of(result),
      comparison_cards(studio, target, result), step_cards(studio, result.sequence),
      missed_table(result.missed));
}

}  // namespace dexel::reconstruct
