#include "host/plan/planner.h"

#include <fmt/core.h>

#include <algorithm>

#include "host/model/model.h"
#include "host/plan/read/files.h"
#include "host/plan/read/lists.h"
#include "host/support/input.h"
#include "host/support/text.h"

namespace dexel::plan {
namespace {

constexpr Length kWidestKerf = 26 * kMm;

CutList read_design_file(Context& context, const JobFiles& files) {
  const std::string extension = extension_of(files.design);
  if (extension == ".json") {
    const Field file(context, files.design);
    // A Gallery sequence is JSON too.
    if (!file.find("timeline")) {
      return {read_design(context, file, files.design.stem().string(), files.unit), {}, {}};
    }
  } else if (std::ranges::count(split(".scad .csg .stl .obj .off .3mf .step .stp", ' '),
                                extension) == 0) {
    return read_cut_list(context, files.design, {files.unit, files.decimal_mark, files.columns});
  }
  const std::optional<double> unit_mm =
      files.unit ? std::optional(in_mm(size_of(*files.unit))) : std::nullopt;
  const Solid solid =
      load_model(context, files.design, {.definitions = files.definitions, .unit_mm = unit_mm});
  return {design_from_solid(context, solid, files.design, files.unit.value_or(Unit::kMillimetre)),
          {},
          {}};
}

Shop read_shop_settings(Context& context, const JobFiles& files, const CutList& input) {
  const Unit unit = input.design.unit;
  Shop shop = files.shop ? read_shop(Field(context, *files.shop), unit) : built_in_shop(unit);
  shop.kerf = files.shop ? shop.kerf : input.kerf.value_or(shop.kerf);
  shop.kerf =
      files.kerf ? require_length(*files.kerf, files.unit.value_or(unit), "--kerf") : shop.kerf;
  shop.trim =
      files.trim ? require_length(*files.trim, files.unit.value_or(unit), "--trim") : shop.trim;
  if (shop.kerf > kWidestKerf) {
    throw InputError(
        fmt::format("a kerf of {} is wider than any blade; give its unit, as in --kerf 3mm",
                    format_length(shop.kerf, unit)));
  }
  return shop;
}

}  // namespace

Job read_job(Context& context, const JobFiles& files) {
  const auto stage = context.stage("read");
  CutList input = read_design_file(context, files);
  if (files.stock) {
    const ListOptions options{files.unit, files.decimal_mark, files.stock_columns,
                              "--stock-column"};
    input.stock = read_stock_list(context, *files.stock, options, input.design.unit);
  }
  Shop shop = read_shop_settings(context, files, input);
  return {context, std::move(input.design), input.stock ? *input.stock : built_in_stock(),
          std::move(shop), files.keep_grain};
}

Goals parse_goals(const std::optional<std::string>& list, const Design& design) {
  if (!list) {
    return {.design = !design.objective.empty()};
  }
  Goals goals{false, false, false, false};
  for (const std::string_view word : split(*list, ',')) {
    const std::string name = to_lower(trim(word));
    if (name == "material" || name == "time" || name == "error") {
      (name == "material" ? goals.material : (name == "time" ? goals.time : goals.error)) = true;
    } else if (!design.objective.empty() &&
               (name == "score" || name == to_lower(design.objective))) {
      goals.design = true;
    } else {
      throw InputError(
          fmt::format("--objectives: \"{}\" is none of material, time and error, nor the score of "
                      "a design that has one",
                      name));
    }
  }
  return goals;
}

Choice parse_choice(const std::string& text, const Design& design) {
  Choice choice(design.joints.size());
  if (to_lower(text) == "drawn") {
    return choice;
  }
  std::string digits = text;
  std::erase_if(digits, [](char c) { return c == '[' || c == ']' || c == ' '; });
  std::vector<std::string_view> numbers = split(digits, ',');
  if (numbers.size() == 1 && choice.size() > 1) {
    numbers.clear();
    std::ranges::transform(digits, std::back_inserter(numbers),
                           [](const char& c) { return std::string_view(&c, 1); });
  }
  if (numbers.size() != choice.size()) {
    throw InputError(fmt::format("--variant: give \"drawn\", or a number for each of the {} joints",
                                 choice.size()));
  }
  for (std::size_t j = 0; j < choice.size(); ++j) {
    const auto count = static_cast<double>(design.joints[j].variants.size());
    const double number = parse_number(numbers[j]).value_or(-1);
    if (number < 0 || number >= count || number != std::floor(number)) {
      throw InputError(fmt::format("--variant: the joint \"{}\" has the variants 0 to {}",
                                   design.joints[j].id, count - 1));
    }
    choice[j] = static_cast<int>(number);
  }
  return choice;
}

bool is_result_file(const std::string& name) {
  const std::size_t end = name.find_first_not_of("0123456789", 5);
  const bool numbered = name.starts_with("plan-") && end > 5 && end != std::string::npos &&
                        std::ranges::count(split(".svg .dxf .csv", ' '), name.substr(end)) > 0;
  return numbered || name == "plans.json" || name == "report.html";
}

void write_results(Context& context, const Results& results, const OutputFolder& folder) {
  const auto stage = context.stage("write");
  context.device().parallel_for(2 + std::ssize(results.plans()), 1, [&](Index begin, Index end) {
    for (Index task = begin; task < end; ++task) {
      if (task == 0) {
        folder.write("report.html", report_html(results));
      } else if (task == 1) {
        folder.write("plans.json", plans_json(results));
      } else {
        const Plan& plan = results.plans()[task - 2];
        folder.write(fmt::format("plan-{}.svg", task - 1), plan_svg(results.job, plan));
        folder.write(fmt::format("plan-{}.dxf", task - 1), plan_dxf(results.job, plan));
        folder.write(fmt::format("plan-{}.csv", task - 1), plan_csv(results.job, plan));
      }
    }
  });
}

}  // namespace dexel::plan
