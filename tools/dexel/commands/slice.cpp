#include "host/slice/slice.h"

#include "host/cast/measure.h"
#include "host/layers/writers.h"
#include "host/model/arrange.h"
#include "host/slice/hollow.h"
#include "host/slice/layout.h"
#include "host/support/input.h"
#include "host/support/text.h"
#include "tools/dexel/command.h"
#include "tools/dexel/layer_arrays.h"
#include "tools/dexel/model_arguments.h"
#include "tools/dexel/printer_arguments.h"
#include "tools/dexel/slice_report.h"

namespace dexel::cli {
namespace {

std::array<double, 2> parse_center(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, ',');
  const std::optional<double> x = parse_number(parts.front());
  const std::optional<double> y = parse_number(parts.back());
  if (parts.size() != 2 || !x || !y) {
    throw InputError("--center: \"" + text + "\" is not two numbers like 64,40.5");
  }
  return {*x, *y};
}

void require_that(bool holds, const char* complaint) {
  if (!holds) {
    throw InputError(complaint);
  }
}

class SliceCommand final : public Command {
 public:
  About about() const override {
    return {"slice", "Slice models for a resin printer, or into images or contours",
            "dexel slice part.scad --printer sl1s -o part.sl1 --check\n"
            "dexel slice part.stl --pixel 0.02 --layer 0.1 -o layers.zip"};
  }

  void declare(Options& options) override {
    models_.declare(options, ModelArguments::Count::kSeveral);
    options.add("-o,--output", output_, ".sl1, .goo, .3mf, .zip or a folder").required_or_array();
    options.add("--format", format_, "Of the images in a .zip or a folder (default: png)")
        .choices({"png", "svg"});
    printer_.declare(options);
    options.add("--center", center_, "Where on the display (default: the middle)")
        .value_name("X,Y");
    options.add("--pixel", pixel_, "With no printer (default: 0.05)").positive().value_name("MM");
    options.add("--layer", layer_, "Thickness (default: the printer's, or 0.05)")
        .positive()
        .value_name("MM");
    options.add("--layer-heights", layer_list_, "A file of thicknesses; the last one repeats");
    options.add("--bottom", bottom_, "Where the first layer starts (default: the lowest point)")
        .value_name("Z");
    options.add("--aa", sub_rows_, "Sub-rows for grey edges; 1 is black and white (default: 4)")
        .range(1, raster::kMaxSubRows);
    options.add("--scale", scale_, "Uniform, about the origin").positive();
    options.add("--shell", shell_, "Hollow the model, and leave a wall this thick")
        .positive()
        .value_name("MM");
    options.add("--infill", infill_, "Fill the hollow (default shell: 2)").choices({"gyroid"});
    options.add("--infill-cell", infill_cell_, "The period (default: 8)")
        .positive()
        .value_name("MM");
    options.add("--infill-density", infill_density_, "The share that is filled (default: 0.2)")
        .range(0.01, 0.99);
    options.flag("--check", check_, "Report islands and closed cavities");
    options.add("--method", method_, "array is the slow baseline").choices({"hashed", "array"});
  }

  void run(Context& context, Report& report) override {
    check_usage();
    const LayoutSettings settings = layout_settings(context);
    const Solid solid = load_plate(context, settings);

    std::optional<Context::Stage> stage(std::in_place, context, "prepare");
    Scene scene(context.device(), solid);
    Stack stack = lay_out(tight_bounds(scene), settings);
    stack.name = models_.paths()[0].stem().string();
    Findings findings;
    std::vector<std::unique_ptr<LayerSink>> takers = open_outputs(scene, stack, report.caller());
    if (shell_ || infill_) {
      scene = Scene(context.device(),
                    hollow(context.device(), solid, stack.bounds, shell_.value_or(2), infill()));
    }
    if (check_) {
      takers.push_back(check_layers(stack, findings));
    }
    std::vector<LayerSink*> sinks(takers.size());
    std::ranges::transform(takers, sinks.begin(), &std::unique_ptr<LayerSink>::get);

    stage.emplace(context, "slice");
    const CastSettings cast{method_ == "array" ? CastMethod::kArray : CastMethod::kHashed};
    report_slices(report, stack, slice(context, scene, stack, sinks, cast), output_.string());
    if (check_) {
      report_findings(report, findings);
    }
  }

 private:
  /// Empty for a folder.
  std::string extension() const {
    const std::string found = extension_of(output_);
    const bool is_known = found == ".sl1" || found == ".sl1s" || found == ".goo" ||
                          found == ".3mf" || found == ".zip";
    // A name like "layers-0.05" is a folder; one like "part.ctb" is a format that we lack.
    const bool is_a_format = found.find_first_not_of(".0123456789") != found.npos;
    std::error_code ignored;
    if (!is_known && is_a_format && !std::filesystem::is_directory(output_, ignored)) {
      throw InputError("cannot write " + found +
                       " files. Choose .sl1, .goo, .3mf or .zip, or end " +
                       "a folder's name with /");
    }
    return is_known ? found : "";
  }

  void check_usage() const {
    require_that(!(layer_ && layer_list_), "give --layer or --layer-heights, not both");
    require_that(!format_ || extension().empty() || extension() == ".zip",
                 "--format is for a .zip or a folder");
    require_that(infill_ || !(infill_cell_ || infill_density_),
                 "--infill-cell and --infill-density need --infill gyroid");
    for (const std::filesystem::path& model : models_.paths()) {
      std::error_code ignored;
      require_that(!std::filesystem::equivalent(model, output_, ignored),
                   "the output would replace the model: choose another name");
    }
  }

  LayoutSettings layout_settings(Context& context) const {
    LayoutSettings settings;
    settings.printer = printer_.load(context, extension());
    require_that(!(settings.printer && pixel_), "a printer has its own pixels: leave out --pixel");
    require_that(settings.printer || !center_, "--center needs --printer");
    settings.pixel_mm = pixel_.value_or(settings.pixel_mm);
    if (center_) {
      settings.center_mm = parse_center(*center_);
    }
    if (layer_ || layer_list_) {
      settings.layer_mm = layer_ ? std::vector{*layer_} : read_layer_heights(context, *layer_list_);
    }
    settings.bottom_mm = bottom_;
    settings.sub_rows =
        sub_rows_.value_or(settings.printer && !settings.printer->grey ? 1 : settings.sub_rows);
    settings.scale = scale_;
    return settings;
  }

  Solid load_plate(Context& context, const LayoutSettings& settings) const {
    std::vector<Solid> solids = models_.load_all(context);
    for (Solid& solid : solids) {
      solid = transformed(solid, Affine::scaling({scale_, scale_, scale_}));
    }
    if (solids.size() == 1) {
      return std::move(solids[0]);
    }
    std::vector<Box> bounds;
    for (const Solid& solid : solids) {
      if (bounds.emplace_back(tight_bounds(Scene(context.device(), solid))).empty()) {
        throw InputError(models_.paths()[bounds.size() - 1].string() + ": the solid is empty");
      }
    }
    const Vec3 room = settings.printer ? settings.printer->build_volume.size() : Vec3{1, 1, 1};
    return arrange(solids, bounds, {room.x, room.y});
  }

  std::optional<Infill> infill() const {
    const Infill usual;
    const Infill chosen{infill_cell_.value_or(usual.cell_mm),
                        infill_density_.value_or(usual.density)};
    return infill_ ? std::optional(chosen) : std::nullopt;
  }

  std::unique_ptr<LayerSink> open_output(const Scene& scene, const Stack& stack) const {
    const std::string kind = extension();
    if (kind.starts_with(".sl1")) {
      return write_sl1(output_, stack);
    }
    if (kind == ".goo") {
      return write_goo(output_, stack,
                       [&](int size) { return preview(scene, stack.bounds, size); });
    }
    if (kind == ".3mf") {
      return write_3mf_slices(output_, stack);
    }
    return write_images(output_, stack, format_ == "svg" ? ImageFormat::kSvg : ImageFormat::kPng,
                        kind == ".zip");
  }

  std::vector<std::unique_ptr<LayerSink>> open_outputs(const Scene& scene, const Stack& stack,
                                                       Caller* caller) const {
    std::vector<std::unique_ptr<LayerSink>> takers;
    if (caller != nullptr && caller->on_layer) {
      takers.push_back(stream_layers(*caller, stack));
    }
    if (caller == nullptr || !output_.empty()) {
      takers.push_back(open_output(scene, stack));
    } else if (takers.empty()) {
      takers.push_back(collect_layers(*caller, stack));
    }
    return takers;
  }

  ModelArguments models_;
  PrinterArguments printer_;
  std::filesystem::path output_;
  std::optional<std::string> format_;
  std::optional<std::string> center_;
  std::optional<double> pixel_;
  std::optional<double> layer_;
  std::optional<std::filesystem::path> layer_list_;
  std::optional<double> bottom_;
  std::optional<int> sub_rows_;
  double scale_ = 1;
  std::optional<double> shell_;
  std::optional<std::string> infill_;
  std::optional<double> infill_cell_;
  std::optional<double> infill_density_;
  bool check_ = false;
  std::string method_ = "hashed";
};

}  // namespace

std::unique_ptr<Command> slice_command() {
  return std::make_unique<SliceCommand>();
}

}  // namespace dexel::cli
