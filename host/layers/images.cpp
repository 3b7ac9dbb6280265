#include <fmt/format.h>

#include "host/layers/contours.h"
#include "host/layers/png.h"
#include "host/layers/writers.h"
#include "host/layers/zip.h"

namespace dexel {
namespace {

constexpr const char* kIndexName = "layers.json";

/// Black on white and in millimetres, laid out like the PNG.
std::string encode_svg(const Layer& layer, const Stack& stack) {
  const double width = stack.width * stack.column_mm();
  const double height = stack.height * stack.row_mm();
  std::string svg = fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0:.9g}mm\" height=\"{1:.9g}mm\" "
      "viewBox=\"0 0 {0:.9g} {1:.9g}\">\n<path d=\"",
      width, height);
  const int digits = decimals_for(stack);
  for (const Contour& contour : trace_contours(layer)) {
    char command = 'M';
    for (const ContourPoint& point : contour) {
      fmt::format_to(std::back_inserter(svg), "{}{:.{}f} {:.{}f}", std::exchange(command, 'L'),
                     point.column * stack.column_mm(), digits, point.row * stack.row_mm(), digits);
    }
    svg += "Z\n";
  }
  return svg + "\"/>\n</svg>\n";
}

std::string describe_layers(const Stack& stack, const StackTotals& totals) {
  const Affine to_model = stack.to_image.inverse();
  const auto plane = [](Vec3 v) { return fmt::format("[{:.12g}, {:.12g}]", v.x + 0, v.y + 0); };
  return fmt::format(
      "{{\n  \"format\": \"dexel-layers\",\n  \"version\": 1,\n  \"layers\": {},\n"
      "  \"width\": {},\n  \"height\": {},\n  \"corner_mm\": {},\n  \"column_step_mm\": {},\n"
      "  \"row_step_mm\": {},\n  \"volume_mm3\": {:.9g},\n  \"edges_mm\": [{:.12g}]\n}}\n",
      stack.layers(), stack.width, stack.height, plane(to_model.offset),
      plane(to_model.direction({1, 0, 0})), plane(to_model.direction({0, 1, 0})), totals.volume_mm3,
      fmt::join(stack.edges, ", "));
}

bool is_layer_name(const std::string& name) {
  const std::size_t dot = name.find_first_not_of("0123456789", 5);
  return name.starts_with("layer") && dot >= 10 && dot != name.npos &&
         (name.substr(dot) == ".png" || name.substr(dot) == ".svg");
}

class ImageWriter final : public LayerSink {
 public:
  ImageWriter(const std::filesystem::path& path, const Stack& stack, ImageFormat format,
              bool zipped)
      : stack_(stack), format_(format) {
    if (zipped) {
      zip_.emplace(path);
    } else {
      folder_.emplace(path, is_layer_name);
    }
  }

  std::optional<raster::RowCode> code() const override {
    return format_ == ImageFormat::kPng ? std::optional(raster::RowCode::kDeflate) : std::nullopt;
  }

  std::function<void()> prepare(const Layer& layer) override {
    const bool is_png = format_ == ImageFormat::kPng;
    const std::string name = fmt::format("layer{:0{}}.{}", layer.index,
                                         stack_.layers() > 100000 ? 6 : 5, is_png ? "png" : "svg");
    const std::string image =
        is_png ? encode_png(layer, stack_.width, stack_.height) : encode_svg(layer, stack_);
    if (folder_) {
      folder_->write(name, image);
      return [] {};
    }
    return [this, name, piece = deflate_piece(image)] { zip_->add(name, piece); };
  }

  void finish(const StackTotals& totals) override {
    if (folder_) {
      folder_->write(kIndexName, describe_layers(stack_, totals));
      folder_->commit();
    } else {
      zip_->add(kIndexName, describe_layers(stack_, totals));
      zip_->commit();
    }
  }

 private:
  const Stack& stack_;
  ImageFormat format_;
  std::optional<ZipWriter> zip_;
  std::optional<OutputFolder> folder_;
};

}  // namespace

std::unique_ptr<LayerSink> write_images(const std::filesystem::path& path, const Stack& stack,
                                        ImageFormat format, bool zipped) {
  return std::make_unique<ImageWriter>(path, stack, format, zipped);
}

}  // namespace dexel
