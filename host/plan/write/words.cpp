#include "host/plan/write/words.h"

#include <fmt/format.h>

#include <algorithm>

#include "host/plan/write/writers.h"

namespace dexel::plan {
namespace {

std::string describe_end(const Slant& slant, const Shape& shape, const Material& material,
                         double sense) {
  std::vector<std::string> angles;
  if (slant.across != 0) {
    angles.push_back(fmt::format("mitre {:.4g}°", sense * slant.mitre(shape.width)));
  }
  if (slant.through != 0) {
    angles.push_back(
        fmt::format("bevel {:.4g}°", sense * slant.bevel(shape.width, material.thickness)));
  }
  return angles.empty() ? "square" : fmt::format("{}", fmt::join(angles, " and "));
}

}  // namespace

std::string piece_label(int index) {
  std::string label;
  for (++index; index > 0; index = (index - 1) / 26) {
    label.insert(label.begin(), static_cast<char>('A' + (index - 1) % 26));
  }
  return label;
}

std::string format_money(double amount) {
  return fmt::format("{:.2f}", amount);
}

std::string format_duration(std::int64_t milliseconds) {
  const std::int64_t seconds = (milliseconds + 500) / 1000;
  return seconds < 3600
             ? fmt::format("{}:{:02}", seconds / 60, seconds % 60)
             : fmt::format("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

std::string format_error(Length error, Unit unit) {
  return is_imperial(unit) ? fmt::format("{:.3f} in", in_unit(error, Unit::kInches))
                           : fmt::format("{:.1f} mm", in_mm(error));
}

std::string format_decimal(Length length, Unit unit) {
  return fmt::format("{}", in_unit(length, unit));
}

std::string format_degrees(int thousandths) {
  return fmt::format("{:g}", thousandths / 1000.0);
}

std::string describe(const Material& material, Unit unit) {
  const bool lumber = material.form == Form::kLumber;
  const Length thickness = material.thickness_given ? material.thickness : 0;
  const Length width = lumber && material.width_given ? material.width : 0;
  std::string text = material.name.empty() ? (lumber ? "lumber" : "sheet") : material.name;
  return thickness + width == 0 ? text : text + ", " + format_size(0, thickness, width, unit);
}

std::string size_of_part(const Job& job, const Placement& placement) {
  const Shape& shape = job.shape(placement.shape);
  const std::string length = format_number(shape.length, job.unit());
  const bool lumber = job.materials()[shape.material].form == Form::kLumber;
  return lumber ? length : length + " × " + format_number(shape.width, job.unit());
}

std::string describe_shape(const Job& job, const Placement& placement) {
  const Shape& shape = job.shape(placement.shape);
  const Material& material = job.materials()[shape.material];
  if (!shape.outline.empty()) {
    std::vector<std::string> corners;
    for (const Point& corner : shape.outline) {
      corners.push_back(fmt::format("({}, {})", format_number(corner.x, job.unit()),
                                    format_number(corner.y, job.unit())));
    }
    return fmt::format("corners {}", fmt::join(corners, " "));
  }
  // Of the ways to turn it, the one that shows its angles as positive.
  const Ends& ends = std::ranges::max(shape.poses, {}, [](const Ends& pose) {
    return std::pair(pose[0].across - pose[1].across, pose[0].through - pose[1].through);
  });
  if (ends == Ends{}) {
    return {};
  }
  const double sense = ends[0].across + ends[0].through < ends[1].across + ends[1].through ? -1 : 1;
  return describe_end(ends[0], shape, material, sense) + " / " +
         describe_end(ends[1], shape, material, -sense);
}

std::vector<Purchase> shopping_list(const Plan& plan) {
  std::map<std::pair<int, int>, int> counts;
  for (const StockPiece& piece : plan.pieces) {
    ++counts[{piece.pattern.material, piece.pattern.stock}];
  }
  std::vector<Purchase> list;
  for (const auto& [key, count] : counts) {
    list.push_back({key.second, key.first, count});
  }
  return list;
}

double yield_of(const Job& job, const Plan& plan) {
  double used = 0;
  double bought = 0;
  for (const StockPiece& piece : plan.pieces) {
    const Material& material = job.materials()[piece.pattern.material];
    const Stock& stock = job.stock()[piece.pattern.stock];
    const double thickness = in_mm(material.thickness);
    bought += thickness * in_mm(stock.length) *
              in_mm(material.form == Form::kLumber ? material.width : stock.width);
    for (const Placement& part : piece.pattern.parts) {
      const std::vector<Point> corners = outline_of(job, part);
      for (std::size_t i = 0; i < corners.size(); ++i) {
        const Point& next = corners[(i + 1) % corners.size()];
        used += thickness * in_mm(corners[i].x - next.x) * in_mm(corners[i].y + next.y) / 2;
      }
    }
  }
  return used / bought;
}

int Results::cheapest_overall() const {
  if (!hourly_rate) {
    return -1;
  }
  const auto total = [&](const Plan& plan) { return plan.price_with_labour(*hourly_rate); };
  return static_cast<int>(std::ranges::min_element(plans(), {}, total) - plans().begin());
}

std::vector<std::string> summary_lines(const Results& results) {
  const Design& design = results.job.design();
  const bool scored = !design.objective.empty();
  std::vector<std::string> lines = {
      fmt::format("plan    material   minutes        error  stock  steps  yield{}{}{}",
                  scored ? "     score" : "", results.hourly_rate ? "  with labour" : "",
                  design.joints.empty() ? "" : "  design")};
  for (int p = 0; p < std::ssize(results.plans()); ++p) {
    const Plan& plan = results.plans()[p];
    std::string line = fmt::format("{:>4} {:>11} {:>9.2f} {:>12} {:>6} {:>6} {:>5.0f}%", p + 1,
                                   format_money(plan.price()), plan.minutes(),
                                   format_error(plan.error, design.unit), plan.pieces.size(),
                                   plan.steps.size(), 100 * yield_of(results.job, plan));
    line += scored ? fmt::format(" {:>9.4g}", plan.score) : "";
    line += results.hourly_rate
                ? fmt::format(" {:>12}", format_money(plan.price_with_labour(*results.hourly_rate)))
                : "";
    line += design.joints.empty()
                ? ""
                : fmt::format("  {:.40}", fmt::format("{}", fmt::join(plan.design, "")));
    lines.push_back(line + (p == results.cheapest_overall() ? "  <- cheapest overall" : ""));
  }
  const Plan& first = results.plans()[0];
  const char* subject = design.joints.empty() ? "these parts" : "its design";
  lines.push_back(
      first.cost <= first.lower_bound
          ? fmt::format("Plan 1 has the least material possible for {}.", subject)
          : fmt::format("Plan 1 is the cheapest found; no plan for {} can cost less than {}.",
                        subject,
                        format_money(static_cast<double>(first.lower_bound) / kMoneyPerUnit)));
  return lines;
}

}  // namespace dexel::plan
