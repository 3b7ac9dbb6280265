#include "tests/slice/readers.h"

#include <png.h>
#include <zip.h>

#include <bit>

#include "host/cast/measure.h"
#include "host/support/input.h"

namespace dexel::testing {
namespace {

using namespace std::string_view_literals;

constexpr int kGooHeaderBytes = 0x2fb95;
constexpr int kGooLayerCountAt = 194 + 2 * (116 * 116 + 290 * 290) + 4;

void require(bool holds, const char* what) {
  if (!holds) {
    throw Error(std::string("bad file: ") + what);
  }
}

std::uint32_t big_endian(std::string_view bytes) {
  std::uint32_t value = 0;
  for (const unsigned char byte : bytes) {
    value = value << 8 | byte;
  }
  return value;
}

class PictureSink final : public LayerSink {
 public:
  explicit PictureSink(Sliced& result) : result_(result) {}

  std::function<void()> prepare(const Layer& layer) override {
    const Stack& stack = result_.stack;
    Picture picture{stack.width, stack.height,
                    std::string(Index{stack.width} * stack.height, '\0')};
    char* row = picture.pixels.data() + Index{layer.first_row} * stack.width;
    for (const std::span<const Run> runs : layer.rows) {
      for (std::size_t k = 1; k < runs.size(); ++k) {
        std::fill(row + runs[k - 1].x(), row + runs[k].x(), runs[k - 1].value());
      }
      require(runs.empty() || (runs.back().value() == 0 && runs.back().x() <= stack.width), "row");
      row += stack.width;
    }
    return [this, picture] { result_.layers.push_back(picture); };
  }

  void finish(const StackTotals& /*totals*/) override {}

 private:
  Sliced& result_;
};

}  // namespace

double Picture::lit() const {
  std::uint64_t total = 0;
  for (const char* pixel = pixels.data(); pixel != pixels.data() + pixels.size(); ++pixel) {
    total += static_cast<unsigned char>(*pixel);
  }
  return static_cast<double>(total) / 255;
}

Picture read_png(const std::string& bytes) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  require(png_image_begin_read_from_memory(&image, bytes.data(), bytes.size()) != 0, image.message);
  require(image.format == PNG_FORMAT_GRAY, "not 8-bit grey");
  Picture picture{static_cast<int>(image.width), static_cast<int>(image.height),
                  std::string(Index{image.width} * image.height, '\0')};
  png_image_finish_read(&image, nullptr, picture.pixels.data(), 0, nullptr);
  require(image.warning_or_error == 0, image.message);
  return picture;
}

std::map<std::string, std::string> read_zip(const std::filesystem::path& path) {
  const std::unique_ptr<zip_t, decltype(&zip_discard)> zip(
      zip_open(path.c_str(), ZIP_RDONLY | ZIP_CHECKCONS, nullptr), zip_discard);
  require(zip != nullptr, "not a zip file");
  std::map<std::string, std::string> entries;
  for (zip_int64_t k = 0; k < zip_get_num_entries(zip.get(), 0); ++k) {
    zip_stat_t entry;
    zip_stat_index(zip.get(), k, 0, &entry);
    std::string bytes(entry.size + 1, '\0');
    zip_file_t* file = zip_fopen_index(zip.get(), k, 0);
    require(zip_fread(file, bytes.data(), bytes.size()) == std::ssize(bytes) - 1 &&
                zip_fread(file, &bytes.back(), 1) == 0 && zip_fclose(file) == 0,
            entry.name);
    bytes.pop_back();
    entries[entry.name] = bytes;
  }
  return entries;
}

std::uint32_t Goo::whole(int offset, int size) const {
  return big_endian(header.substr(kGooLayerCountAt + offset, size));
}

float Goo::real(int offset) const {
  return std::bit_cast<float>(whole(offset, 4));
}

std::string decode_goo_runs(std::string_view data) {
  unsigned char sum = 0;
  for (const char byte : data.substr(1)) {
    sum += byte;
  }
  require(data[0] == 0x55 && sum == 255, "checksum");
  std::string pixels;
  for (std::size_t at = 1; at + 1 < data.size();) {
    const auto head = static_cast<unsigned char>(data[at++]);
    require(head >> 6 != 2, "difference runs are not expected");
    const char value = head >> 6 == 1 ? data[at++] : static_cast<char>(head >> 6 == 3 ? 255 : 0);
    const int further = head >> 4 & 3;
    pixels.append(big_endian(data.substr(at, further)) * 16 + head % 16, value);
    at += further;
  }
  return pixels;
}

Goo read_goo(const std::filesystem::path& path) {
  const std::string bytes = read_bytes(path);
  Goo goo{bytes.substr(0, kGooHeaderBytes), {}};
  require(bytes.starts_with("V3.0\x07\0\0\0DLP\0"sv), "magic");
  require(bytes.substr(kGooLayerCountAt - 2, 2) == "\r\n", "previews");
  require(big_endian(bytes.substr(kGooHeaderBytes - 7, 4)) == kGooHeaderBytes, "offset of layers");
  std::string_view rest = std::string_view(bytes).substr(kGooHeaderBytes);
  while (goo.layers.size() < goo.whole(0, 4)) {
    const auto real = [&](int at) { return std::bit_cast<float>(big_endian(rest.substr(at, 4))); };
    const std::size_t size = big_endian(rest.substr(66, 4));
    require(rest.substr(64, 2) == "\r\n" && rest.substr(70 + size, 2) == "\r\n", "delimiter");
    goo.layers.push_back({real(6),
                          real(10),
                          real(30),
                          {static_cast<int>(goo.whole(4, 2)), static_cast<int>(goo.whole(6, 2)),
                           decode_goo_runs(rest.substr(70, size))}});
    rest.remove_prefix(72 + size);
  }
  require(rest == "\0\0\0\x07\0\0\0DLP\0"sv, "ending");
  return goo;
}

Sliced slice_solid(Device& device, const Solid& solid, const LayoutSettings& settings,
                   const CastSettings& cast,
                   const std::function<std::unique_ptr<LayerSink>(const Stack&)>& also) {
  Context context(device);
  Sliced result{lay_out(tight_bounds(Scene(device, solid)), settings), {}, {}};
  PictureSink pictures(result);
  std::vector<LayerSink*> sinks = {&pictures};
  const std::unique_ptr<LayerSink> other = also ? also(result.stack) : nullptr;
  if (other) {
    sinks.push_back(other.get());
  }
  result.summary = slice(context, Scene(device, solid), result.stack, sinks, cast);
  return result;
}

LayoutSettings from_above(double pixel_mm, double layer_mm, int sub_rows) {
  LayoutSettings settings;
  settings.pixel_mm = pixel_mm;
  settings.layer_mm = {layer_mm};
  settings.sub_rows = sub_rows;
  return settings;
}

}  // namespace dexel::testing
