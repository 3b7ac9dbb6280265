#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cuda/evolve/hash.h"
#include "host/plan/write/drawings.h"
#include "host/plan/write/words.h"
#include "host/support/text.h"

namespace dexel::plan {
namespace {

constexpr double kMargin = 14;
constexpr double kHeading = 24;
constexpr double kTallestSheet = 560;
constexpr double kNarrowestBoard = 34;

std::size_t letters_in(std::string_view text) {
  return std::ranges::count_if(
      text, [](char c) { return (static_cast<unsigned char>(c) & 0xc0U) != 0x80; });
}

/// The largest type in which `lines` lines of `letters` letters fit a box.
double type_size(double width, double height, std::size_t letters, int lines) {
  return std::min(
      {13.0, (width - 6) / (0.56 * static_cast<double>(letters)), (height - 2) / (1.15 * lines)});
}

class DiagramWriter {
 public:
  DiagramWriter(const Job& job, const StockPiece& piece, double scale)
      : job_(job),
        piece_(piece),
        stock_(job.stock()[piece.pattern.stock]),
        material_(job.materials()[piece.pattern.material]),
        lumber_(material_.form == Form::kLumber),
        width_(lumber_ ? material_.width : stock_.width),
        scale_x_(scale) {
    // A thin board is drawn wider than it is, to hold its labels.
    scale_y_ =
        lumber_ ? std::clamp(scale * in_mm(width_), kNarrowestBoard, 90.0) / in_mm(width_) : scale;
  }

  Drawing write(int index) {
    const std::string size = format_size(stock_.length, lumber_ ? 0 : width_, 0, job_.unit());
    out_ = fmt::format(
        R"(<text class="head" x="{}" y="15"><tspan font-weight="700">{}</tspan> · {} · {} · {}{}</text>)",
        kMargin, piece_label(index), escape_markup(stock_.id), size,
        escape_markup(describe(material_, job_.unit())), stock_.grain ? " · grain ↔" : "");
    out_ += fmt::format(R"(<polygon class="stock" points="{}"/>)",
                        points({{0, 0}, {stock_.length, 0}, {stock_.length, width_}, {0, width_}}));
    for (std::size_t p = 0; p < piece_.ids.size(); ++p) {
      draw_part(piece_.pattern.parts[p], piece_.ids[p]);
    }
    for (std::size_t c = 0; c < piece_.steps.size(); ++c) {
      draw_cut(piece_.pattern.cuts[c], piece_.steps[c]);
    }
    return {y(0) + 24, out_ + numbers_};
  }

 private:
  double x(Length at) const { return kMargin + scale_x_ * in_mm(at); }
  double y(Length at) const { return kHeading + scale_y_ * in_mm(width_ - at); }
  std::string points(const std::vector<Point>& corners) const {
    std::string text;
    for (const Point& corner : corners) {
      text += fmt::format("{:.1f},{:.1f} ", x(corner.x), y(corner.y));
    }
    return text;
  }

  void draw_part(const Placement& part, const std::string& id) {
    const std::string size = size_of_part(job_, part);
    const std::string name = escape_markup(id);
    out_ += fmt::format(
        R"(<polygon class="part" fill="{}" points="{}"><title>{}: {}</title></polygon>)",
        colour_of(id), points(outline_of(job_, part)), name, size);
    const Point extent = extent_of(job_, part);
    const double across = scale_x_ * in_mm(extent.x);
    const double up = scale_y_ * in_mm(extent.y);
    struct Fit {
      double size;
      bool upright;
      int lines;
    };
    const std::size_t longer = std::max(letters_in(id), letters_in(size));
    const std::size_t both = letters_in(id) + letters_in(size) + 3;
    const Fit fit = std::ranges::max({Fit{type_size(across, up, longer, 2), false, 2},
                                      {type_size(across, up, both, 1), false, 1},
                                      {type_size(up, across, longer, 2), true, 2},
                                      {type_size(up, across, both, 1), true, 1}},
                                     {}, &Fit::size);
    if (fit.size < 3) {
      return;
    }
    out_ += fmt::format(
        R"svg(<text class="label" font-size="{:.1f}" transform="translate({:.1f} {:.1f}){}">)svg",
        fit.size, x(part.at.x) + across / 2, y(part.at.y) - up / 2,
        fit.upright ? " rotate(-90)" : "");
    out_ +=
        fit.lines == 1
            ? fmt::format(R"(<tspan y=".35em" font-weight="600">{}</tspan> · {}</text>)", name,
                          size)
            : fmt::format(
                  R"(<tspan y="-.2em" font-weight="600">{}</tspan><tspan x="0" dy="1.15em">{}</tspan></text>)",
                  name, size);
  }

  void draw_cut(const Cut& cut, int step) {
    out_ += fmt::format(R"(<polyline class="cut{}" points="{}"/>)", cut.lean != 0 ? " bevel" : "",
                        points(cut.path));
    const std::string number = std::to_string(step + 1);
    const double width = 8 + 5.5 * static_cast<double>(number.size());
    // A board's numbers hang below it. On a sheet they sit off the middle, clear of the labels.
    const Point& a = cut.path[(cut.path.size() - 1) / 2];
    const Point& b = cut.path[(cut.path.size() + 1) / 2];
    const double share = cut.kind == CutKind::kMeasured ? 0.22 : 0.5;
    double centre_x = std::lerp(x(a.x), x(b.x), share);
    const double centre_y = lumber_ ? y(0) + 9 : std::lerp(y(a.y), y(b.y), share);
    if (lumber_) {
      centre_x = x(cut.from.y == 0 ? cut.from.x : cut.to.x);
      centre_x +=
          std::abs(centre_x - last_number_x_) < width ? last_number_x_ + width - centre_x : 0;
      last_number_x_ = centre_x;
    }
    numbers_ += fmt::format(
        R"(<rect class="badge" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="13" rx="6.5"/>)"
        R"(<text class="step" x="{:.1f}" y="{:.1f}">{}</text>)",
        centre_x - width / 2, centre_y - 6.5, width, centre_x, centre_y + 3.3, number);
  }

  const Job& job_;
  const StockPiece& piece_;
  const Stock& stock_;
  const Material& material_;
  bool lumber_;
  Length width_;
  double scale_x_;
  double scale_y_;
  double last_number_x_ = -100;
  std::string out_;
  std::string numbers_;
};

}  // namespace

const char* const kDiagramStyle =
    "svg text{font-family:system-ui,Helvetica,Arial,sans-serif;fill:#1d2329}"
    "svg .head{font-size:13px}"
    "svg .stock{fill:#e9eaec;stroke:#5b636b}"
    "svg .part{stroke:#5b636b;stroke-width:.5}"
    "svg .label{text-anchor:middle}"
    "svg .cut{fill:none;stroke:#b3261e;stroke-width:1.2}"
    "svg .bevel{stroke-dasharray:5 2;stroke-width:2}"
    "svg .badge{fill:#fff;stroke:#b3261e}"
    "svg .step{font-size:9.5px;font-weight:600;text-anchor:middle;fill:#b3261e}";

std::string colour_of(std::string_view id, double shade) {
  std::uint64_t bits = 0;
  for (const char c : id) {
    bits = evolve::mix(bits, static_cast<unsigned char>(c));
  }
  const double hue = evolve::below(bits, 360) * std::numbers::pi / 180;
  const auto channel = [&](int third) {
    return static_cast<int>(shade * (218 + 32 * std::cos(hue - third * 2 * std::numbers::pi / 3)));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(0), channel(1), channel(2));
}

std::vector<Drawing> cutting_diagrams(const Job& job, const Plan& plan) {
  // All the pieces of one material share a scale.
  std::map<int, double> scales;
  for (const StockPiece& piece : plan.pieces) {
    const Stock& stock = job.stock()[piece.pattern.stock];
    const bool sheet = job.materials()[piece.pattern.material].form == Form::kSheet;
    double& scale = scales.try_emplace(piece.pattern.material, INFINITY).first->second;
    scale = std::min(
        {scale, (kDrawingWidth - 2 * kMargin) / in_mm(stock.length),
         sheet ? std::clamp(in_mm(stock.width) / 2.5, 260.0, kTallestSheet) / in_mm(stock.width)
               : INFINITY});
  }
  std::vector<Drawing> drawings;
  for (const StockPiece& piece : plan.pieces) {
    drawings.push_back(DiagramWriter(job, piece, scales[piece.pattern.material])
                           .write(static_cast<int>(drawings.size())));
  }
  return drawings;
}

std::string plan_svg(const Job& job, const Plan& plan) {
  std::string body;
  double height = 8;
  for (const Drawing& drawing : cutting_diagrams(job, plan)) {
    body += fmt::format("<g transform=\"translate(0 {:.0f})\">{}</g>\n", height, drawing.shapes);
    height += std::ceil(drawing.height);
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" data-dexel-version="1">)"
      "\n<title>{2}</title><style>{3}</style><rect width=\"100%\" height=\"100%\" "
      "fill=\"#fff\"/>\n{4}</svg>\n",
      kDrawingWidth, height, escape_markup(job.design().name), kDiagramStyle, body);
}

}  // namespace dexel::plan
