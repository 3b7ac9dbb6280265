#include "tools/dexel/layer_arrays.h"

#include <fmt/core.h>

#include <algorithm>

namespace dexel::cli {
namespace {

constexpr std::size_t kMaxStackBytes = std::size_t{4} << 30;

/// `image` points to the first of the rows, and is black.
template <class Rows>
void paint_rows(const Rows& rows, std::size_t width, std::uint8_t* image) {
  for (const auto& row : rows) {
    for (std::size_t k = 1; k < row.size(); ++k) {
      if (row[k - 1].value() != 0) {
        std::fill(image + row[k - 1].x(), image + row[k].x(), row[k - 1].value());
      }
    }
    image += width;
  }
}

class LayerStream final : public LayerSink {
 public:
  LayerStream(Caller& caller, const Stack& stack)
      : caller_(caller), height_(stack.height), width_(stack.width) {}

  // Layers wait for their turn as runs, which are far smaller than pixels.
  std::function<void()> prepare(const Layer& layer) override {
    std::vector<std::vector<Run>> rows;
    for (const std::span<const Run> row : layer.rows) {
      rows.emplace_back(row.begin(), row.end());
    }
    return [this, index = layer.index, first = layer.first_row, rows = std::move(rows)] {
      Array<std::uint8_t> image{{height_, width_}, std::vector<std::uint8_t>(height_ * width_)};
      paint_rows(rows, width_, image.values.data() + first * width_);
      caller_.on_layer(index, std::move(image));
    };
  }

  void finish(const StackTotals& /*totals*/) override {}

 private:
  Caller& caller_;
  std::size_t height_;
  std::size_t width_;
};

class LayerCollection final : public LayerSink {
 public:
  LayerCollection(Caller& caller, const Stack& stack)
      : caller_(caller), count_(stack.layers()), height_(stack.height), width_(stack.width) {
    if (count_ * height_ * width_ > kMaxStackBytes) {
      throw InputError(
          fmt::format("{} layers of {} x {} pixels are over the {} GiB that one array may hold. "
                      "Take them one by one with on_layer, or give an output",
                      count_, width_, height_, kMaxStackBytes >> 30));
    }
    pixels_.resize(count_ * height_ * width_);
  }

  std::function<void()> prepare(const Layer& layer) override {
    paint_rows(layer.rows, width_,
               pixels_.data() + (layer.index * height_ + layer.first_row) * width_);
    return [] {};
  }

  void finish(const StackTotals& /*totals*/) override {
    caller_.arrays["layers"] = Array<std::uint8_t>{{count_, height_, width_}, std::move(pixels_)};
  }

 private:
  Caller& caller_;
  std::size_t count_;
  std::size_t height_;
  std::size_t width_;
  std::vector<std::uint8_t> pixels_;
};

}  // namespace

std::unique_ptr<LayerSink> stream_layers(Caller& caller, const Stack& stack) {
  return std::make_unique<LayerStream>(caller, stack);
}

std::unique_ptr<LayerSink> collect_layers(Caller& caller, const Stack& stack) {
  return std::make_unique<LayerCollection>(caller, stack);
}

}  // namespace dexel::cli
