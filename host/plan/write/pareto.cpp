#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/plan/write/drawings.h"
#include "host/plan/write/words.h"

namespace dexel::plan {
namespace {

/// Maps values to pixels, with round numbers for the ticks.
struct PlotAxis {
  PlotAxis(double least, double most, double from_pixel, double to_pixel)
      : from(from_pixel), to(to_pixel) {
    const double margin = most > least ? (most - least) / 12 : std::max(most / 10, 0.1);
    low = least - margin;
    high = most + margin;
    const double decade = std::pow(10, std::floor(std::log10((high - low) / 4)));
    const double rough = (high - low) / 4 / decade;
    step = decade * (rough < 1.5 ? 1 : (rough < 3.5 ? 2 : 5));
  }

  double operator()(double value) const {
    return from + (to - from) * (value - low) / (high - low);
  }
  std::vector<double> ticks() const {
    std::vector<double> values;
    for (double count = std::ceil(std::max(low, 0.0) / step); count * step <= high; ++count) {
      values.push_back(count * step);
    }
    return values;
  }

  double from, to, low, high, step;
};

}  // namespace

std::string pareto_svg(const Results& results) {
  const std::vector<Plan>& plans = results.plans();
  const auto [cheapest, dearest] = std::ranges::minmax_element(plans, {}, &Plan::cost);
  const auto [quickest, slowest] = std::ranges::minmax_element(plans, {}, &Plan::time_ms);
  const auto [finest, roughest] = std::ranges::minmax_element(plans, {}, &Plan::error);
  const PlotAxis x(cheapest->price(), dearest->price(), 56, 410);
  const PlotAxis y(quickest->minutes(), slowest->minutes(), 276, 10);
  std::string svg =
      R"(<svg class="plot" viewBox="0 0 420 320" aria-label="Material against time">)";
  for (const double tick : x.ticks()) {
    svg += fmt::format(
        R"(<path class="grid" d="M{0:.1f} 10V276"/><text x="{0:.1f}" y="292" text-anchor="middle">{1:.8g}</text>)",
        x(tick), tick);
  }
  for (const double tick : y.ticks()) {
    svg += fmt::format(
        R"(<path class="grid" d="M56 {0:.1f}H410"/><text x="50" y="{0:.1f}" dy="4" text-anchor="end">{1:.8g}</text>)",
        y(tick), tick);
  }
  svg +=
      R"svg(<text x="233" y="313" text-anchor="middle">material cost</text><text transform="translate(12 143) rotate(-90)" text-anchor="middle">minutes</text>)svg";
  for (auto p = static_cast<int>(plans.size()) - 1; p >= 0; --p) {
    const Plan& plan = plans[p];
    const double roughness = static_cast<double>(plan.error - finest->error) /
                             std::max<double>(1, roughest->error - finest->error);
    svg += fmt::format(
        R"svg(<a href="#plan-{0}" data-plan="{0}"><title>Plan {0}: {1}, {2:.2f} min, error {3}</title>)svg"
        R"svg(<circle cx="{4:.1f}" cy="{5:.1f}" r="9" fill="hsl(205 60% {6:.0f}%)"/><text class="point" x="{4:.1f}" y="{5:.1f}" dy="3.5">{0}</text>{7}</a>)svg",
        p + 1, format_money(plan.price()), plan.minutes(),
        format_error(plan.error, results.job.unit()), x(plan.price()), y(plan.minutes()),
        26 + 30 * roughness,
        p == results.cheapest_overall() ? fmt::format(R"(<text x="{:.1f}" y="{:.1f}">★</text>)",
                                                      x(plan.price()) + 9, y(plan.minutes()) - 7)
                                        : "");
  }
  return svg + "</svg>";
}

}  // namespace dexel::plan
