#include <fmt/core.h>

#include "host/layers/png.h"
#include "host/layers/timestamp.h"
#include "host/layers/writers.h"
#include "host/layers/zip.h"

namespace dexel {
namespace {

constexpr int kMostSl1Layers = 100000;

/// Safe as a file name and as a value in an .ini file.
std::string plain_name(std::string name) {
  for (char& letter : name) {
    const bool is_plain = (letter >= '0' && letter <= '9') || (letter >= 'a' && letter <= 'z') ||
                          (letter >= 'A' && letter <= 'Z') || letter == '-';
    letter = is_plain ? letter : '_';
  }
  return name.substr(0, 100);
}

class IniText {
 public:
  void add(const char* key, const std::string& value) {
    text_ += fmt::format("{} = {}\n", key, value);
  }
  void add(const char* key, double value) { add(key, fmt::format("{:.9g}", value)); }
  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

/// What the printer reads.
std::string job_settings(const Stack& stack, const StackTotals& totals, const std::string& job) {
  const Exposure& exposure = stack.printer->exposure;
  IniText ini;
  ini.add("action", "print");
  ini.add("expTime", exposure.seconds);
  ini.add("expTimeFirst", exposure.bottom_seconds);
  ini.add("expUserProfile", "0");
  ini.add("fileCreationTimestamp", timestamp("%Y-%m-%d at %H:%M:%S UTC"));
  ini.add("hollow", "0");
  ini.add("jobDir", job);
  ini.add("layerHeight", stack.layer_mm);
  ini.add("materialName", "");
  ini.add("numFade", exposure.transition_layers);
  ini.add("numFast", stack.layers() - totals.slow_layers);
  ini.add("numSlow", totals.slow_layers);
  ini.add("printProfile", "");
  ini.add("printTime", totals.print_seconds);
  ini.add("printerModel", plain_name(stack.printer->model));
  ini.add("printerProfile", "");
  ini.add("printerVariant", "default");
  ini.add("prusaSlicerVersion", "Dexel-" DEXEL_VERSION);
  ini.add("usedMaterial", fmt::format("{:.6f}", totals.volume_mm3 / 1000));
  return ini.text();
}

/// What other programs read, to learn the display's geometry.
std::string display_settings(const Stack& stack) {
  const Printer& printer = *stack.printer;
  const Box& bed = printer.build_volume;
  IniText ini;
  ini.add("area_fill", 100 * printer.tilt.slow_from_share);
  ini.add("bed_shape", fmt::format("{0}x{1},{2}x{1},{2}x{3},{0}x{3}", bed.min.x, bed.min.y,
                                   bed.max.x, bed.max.y));
  ini.add("display_height", printer.depth_mm);
  ini.add("display_mirror_x", printer.mirror_x ? "1" : "0");
  ini.add("display_mirror_y", printer.mirror_y ? "1" : "0");
  ini.add("display_orientation", printer.portrait ? "portrait" : "landscape");
  ini.add("display_pixels_x", printer.pixels_x);
  ini.add("display_pixels_y", printer.pixels_y);
  ini.add("display_width", printer.width_mm);
  ini.add("exposure_time", printer.exposure.seconds);
  ini.add("faded_layers", printer.exposure.transition_layers);
  ini.add("fast_tilt_time", printer.tilt.fast_seconds);
  ini.add("gamma_correction", stack.sub_rows > 1 ? "1" : "0");
  ini.add("initial_exposure_time", printer.exposure.bottom_seconds);
  ini.add("initial_layer_height", stack.layer_mm);
  ini.add("layer_height", stack.layer_mm);
  ini.add("max_print_height", bed.max.z);
  ini.add("printer_model", plain_name(printer.model));
  ini.add("printer_technology", "SLA");
  ini.add("slow_tilt_time", printer.tilt.slow_seconds);
  return ini.text();
}

class Sl1Writer final : public LayerSink {
 public:
  Sl1Writer(const std::filesystem::path& path, const Stack& stack)
      : stack_(stack), job_(plain_name(path.stem().string())), zip_(path) {}

  std::optional<raster::RowCode> code() const override { return raster::RowCode::kDeflate; }

  std::function<void()> prepare(const Layer& layer) override {
    return [this, name = fmt::format("{}{:05}.png", job_, layer.index),
            piece = deflate_piece(encode_png(layer, stack_.width, stack_.height))] {
      zip_.add(name, piece);
    };
  }

  void finish(const StackTotals& totals) override {
    zip_.add("config.ini", job_settings(stack_, totals, job_));
    zip_.add("prusaslicer.ini", display_settings(stack_));
    zip_.commit();
  }

 private:
  const Stack& stack_;
  std::string job_;
  ZipWriter zip_;
};

}  // namespace

std::unique_ptr<LayerSink> write_sl1(const std::filesystem::path& path, const Stack& stack) {
  if (!stack.is_uniform) {
    throw InputError("an .sl1 file has one height for all layers: use --layer, or another format");
  }
  if (stack.layers() > kMostSl1Layers) {
    throw InputError(fmt::format("an .sl1 file holds {} layers, and the model needs {}",
                                 kMostSl1Layers, stack.layers()));
  }
  return std::make_unique<Sl1Writer>(path, stack);
}

}  // namespace dexel
