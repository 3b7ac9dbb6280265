#include "tools/dexel/printer_arguments.h"

namespace dexel::cli {

void PrinterArguments::declare(Options& options) {
  std::string names;
  for (const Printer& printer : built_in_printers()) {
    names += printer.name + ", ";
  }
  options.add("--printer", name_, names + "or a PrusaSlicer .ini").value_name("NAME|FILE");
  options.add("--exposure", exposure_, "For each layer").range(0.01, 1000).value_name("S");
  options.add("--bottom-exposure", bottom_exposure_, "For the first layers")
      .range(0.01, 1000)
      .value_name("S");
  options.add("--bottom-layers", bottom_layers_, "How many those are (.goo)").range(0, 1000);
  options.add("--transition-layers", transition_layers_, "Layers that fade between the two")
      .range(0, 1000);
  options.add("--rest", rest_, "The wait before each exposure (.goo)")
      .range(0, 1000)
      .value_name("S");
  options.add("--lift", lift_, "How far the plate lifts (.goo)").range(0, 100).value_name("MM");
  options.add("--lift-speed", lift_speed_, "(.goo)").range(0.01, 1e4).value_name("MM/MIN");
  options.add("--retract-speed", retract_speed_, "(.goo)").range(0.01, 1e4).value_name("MM/MIN");
}

std::optional<Printer> PrinterArguments::load(Context& context,
                                              const std::string& extension) const {
  const bool is_job = extension == ".sl1" || extension == ".sl1s" || extension == ".goo";
  const bool sets_motion = lift_ || lift_speed_ || retract_speed_;
  const bool sets_goo_only = sets_motion || rest_ || bottom_layers_;
  if (!name_) {
    if (is_job || sets_goo_only || exposure_ || bottom_exposure_ || transition_layers_) {
      throw InputError(
          (is_job ? "a " + extension + " file needs" : "exposure and lift settings need") +
          " --printer. `dexel slice --help` lists the printers");
    }
    return std::nullopt;
  }
  Printer printer = find_printer(context, *name_);
  Exposure& exposure = printer.exposure;
  if (printer.extension.empty()) {
    // A profile does not tell how its printer peels, but the format that it prints does.
    printer.tilt = extension == ".goo" ? Tilt{} : printer.tilt;
    if (!printer.has_exposure && !exposure_ && is_job) {
      context.warn(*name_ + " has no exposure_time, so layers get 10 s. Set it with --exposure");
    }
  } else if (is_job && !extension.starts_with(printer.extension)) {
    context.warn(printer.name + " prints " + printer.extension + " files, not " + extension);
  }
  exposure.seconds = exposure_.value_or(exposure.seconds);
  exposure.bottom_seconds = bottom_exposure_.value_or(exposure.bottom_seconds);
  exposure.transition_layers = transition_layers_.value_or(exposure.transition_layers);
  if (extension.starts_with(".sl1")) {
    if (sets_goo_only) {
      context.warn(
          "an .sl1 file cannot hold --bottom-layers, --rest or a lift: the printer decides");
    }
    return printer;
  }
  exposure.bottom_layers = bottom_layers_.value_or(exposure.bottom_layers);
  exposure.rest_seconds = rest_.value_or(exposure.rest_seconds);
  if (sets_motion && printer.tilt.fast_seconds > 0) {
    context.warn(printer.name + " peels by tilting its vat, so the lift settings are not used");
    return printer;
  }
  exposure.lift_mm = lift_.value_or(exposure.lift_mm);
  exposure.lift_mm_per_min = lift_speed_.value_or(exposure.lift_mm_per_min);
  exposure.retract_mm_per_min = retract_speed_.value_or(exposure.retract_mm_per_min);
  return printer;
}

}  // namespace dexel::cli
