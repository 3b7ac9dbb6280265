// Elegoo's GOO, version 3.0. All numbers are big-endian.

#include <numeric>

#include "cuda/raster/bit_writer.h"
#include "host/layers/bytes.h"
#include "host/layers/timestamp.h"
#include "host/layers/writers.h"
#include "host/support/output.h"

namespace dexel {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kMagic = "\x07\0\0\0DLP\0"sv;
constexpr std::string_view kDelimiter = "\r\n";
constexpr int kFullPower = 255;
constexpr double kResinGramsPerMm3 = 1.1e-3;

std::string encode_goo_image(const Layer& layer, const Stack& stack) {
  std::vector<std::uint64_t> storage;
  const CodedLayer coded = in_code(layer, raster::RowCode::kGoo, stack.width, storage);
  // The blank rows of the largest image take 18 runs of four bytes.
  std::string image(coded.summary.bits / 8 + 80 + raster::BitWriter::kSpareBytes, '\0');
  raster::BitWriter out(image.data());
  const auto put_blank = [&](std::uint32_t rows) {
    for (std::uint32_t left = rows * stack.width; left > 0;) {
      const std::uint32_t count = std::min(left, raster::goo::kLongest);
      out.put(raster::goo::token(0, count));
      left -= count;
    }
  };
  out.put(raster::Bits{0x55, 8});
  put_blank(layer.first_row);
  out.put_words(coded.words, coded.summary.bits);
  put_blank(stack.height - layer.first_row - coded.rows);
  image.resize(out.bits() / 8);
  // Printers want the complement of the sum, which the specification does not say.
  return image += static_cast<char>(~std::accumulate(image.begin() + 1, image.end(), 0U));
}

/// In RGB 565, orange on dark grey.
std::string encode_preview(const std::vector<std::uint8_t>& picture) {
  Bytes bytes;
  for (const int grey : picture) {
    bytes.big<2>(grey == 0 ? 0x2104 : (grey >> 3) << 11 | (grey * 5 >> 5) << 5 | grey >> 5);
  }
  return bytes.raw(kDelimiter).text;
}

void append_motion(Bytes& header, const Exposure& exposure) {
  header.big<1>(1).big_float(0);  // Rest times are given one by one, not as a light-off time.
  for (int bottom_then_normal = 0; bottom_then_normal < 2; ++bottom_then_normal) {
    header.big_float(0).big_float(0).big_float(exposure.rest_seconds);
  }
  header.big_float(exposure.bottom_seconds).big<4>(exposure.bottom_layers);
  for (const double speed : {exposure.lift_mm_per_min, exposure.retract_mm_per_min}) {
    header.big_float(exposure.lift_mm)
        .big_float(speed)
        .big_float(exposure.lift_mm)
        .big_float(speed);
  }
  header.padded("", 8 * sizeof(float));  // No second stage of lifting or retracting.
  header.big<2>(kFullPower).big<2>(kFullPower);
}

class GooWriter final : public LayerSink {
 public:
  GooWriter(const std::filesystem::path& path, const Stack& stack, const Preview& preview)
      : stack_(stack), file_(path) {
    previews_ = encode_preview(preview(116)) + encode_preview(preview(290));
    file_.write(header({}));
  }

  std::optional<raster::RowCode> code() const override { return raster::RowCode::kGoo; }

  std::function<void()> prepare(const Layer& layer) override {
    const Exposure& exposure = stack_.printer->exposure;
    const std::string image = encode_goo_image(layer, stack_);
    Bytes record;
    record.big<2>(0).big_float(stack_.printer->build_volume.max.z);  // No pause.
    record.big_float(stack_.edges[layer.index + 1] - stack_.edges[0]);
    record.big_float(exposure.of_layer(layer.index));
    record.big_float(0).big_float(0).big_float(0).big_float(exposure.rest_seconds);
    for (const double speed : {exposure.lift_mm_per_min, exposure.retract_mm_per_min}) {
      record.big_float(exposure.lift_mm).big_float(speed).big_float(0).big_float(0);
    }
    record.big<2>(kFullPower).raw(kDelimiter).big<4>(image.size()).raw(image).raw(kDelimiter);
    return [this, bytes = std::move(record.text)] { file_.write(bytes); };
  }

  void finish(const StackTotals& totals) override {
    file_.write(Bytes().big<3>(0).raw(kMagic).text);
    file_.write_at(0, header(totals));
    file_.commit();
  }

 private:
  std::string header(const StackTotals& totals) const {
    const Printer& printer = *stack_.printer;
    Bytes bytes;
    bytes.raw("V3.0").raw(kMagic).padded("Dexel", 32).padded(DEXEL_VERSION, 24);
    bytes.padded(timestamp("%Y-%m-%d %H:%M:%S"), 24);
    bytes.padded(printer.model, 32).padded(printer.model, 32).padded("", 32);
    bytes.big<2>(stack_.sub_rows).big<2>(0).big<2>(0).raw(previews_);
    bytes.big<4>(stack_.layers()).big<2>(stack_.width).big<2>(stack_.height);
    bytes.big<1>(printer.mirror_x ? 1 : 0).big<1>(printer.mirror_y ? 1 : 0);
    bytes.big_float(stack_.width * stack_.column_mm()).big_float(stack_.height * stack_.row_mm());
    bytes.big_float(printer.build_volume.max.z).big_float(stack_.layer_mm);
    bytes.big_float(printer.exposure.seconds);
    append_motion(bytes, printer.exposure);
    // Only in the advanced mode does a printer follow each layer's own height.
    bytes.big<1>(stack_.is_uniform ? 0 : 1).big<4>(std::llround(totals.print_seconds));
    bytes.big_float(totals.volume_mm3).big_float(totals.volume_mm3 * kResinGramsPerMm3);
    bytes.big_float(0).padded("$", 8);
    const std::size_t first_layer = bytes.text.size() + 4 + 1 + 2;
    return bytes.big<4>(first_layer).big<1>(1).big<2>(printer.exposure.transition_layers).text;
  }

  const Stack& stack_;
  OutputFile file_;
  std::string previews_;
};

}  // namespace

std::unique_ptr<LayerSink> write_goo(const std::filesystem::path& path, const Stack& stack,
                                     const Preview& preview) {
  return std::make_unique<GooWriter>(path, stack, preview);
}

}  // namespace dexel
