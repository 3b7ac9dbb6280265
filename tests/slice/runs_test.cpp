// The kernels from boundaries to runs and from runs to codes, against pixels.

#include <numeric>
#include <random>

#include "host/layers/png.h"
#include "tests/harness/harness.h"
#include "tests/slice/readers.h"

namespace dexel::testing {
namespace {

using raster::kBundle;

std::string pixels_of(std::span<const Run> runs, int width) {
  std::string pixels(width, '\0');
  for (const Run run : runs) {
    std::fill(pixels.begin() + run.x(), pixels.end(), static_cast<char>(run.value()));
  }
  return pixels;
}

/// Rays with random intervals. Some rows have none, and some more than shared memory holds.
struct RandomRays {
  static constexpr int kRows = 37;
  static constexpr int kDepthShift = 4;
  static constexpr int kDepths = 1500 << kDepthShift;

  std::vector<std::vector<int>> depths;

  RandomRays(unsigned seed, int sub_rows) {
    std::mt19937 random(seed);
    for (int row = 0; row < kRows; ++row) {
      const int steps[] = {3 * kDepths, kDepths / 2, 3000, 900, row == 20 ? 40 : 500};
      const unsigned longest = steps[row == 20 ? 4 : random() % 5];
      for (int k = 0; k < sub_rows; ++k) {
        std::vector<int>& ray = depths.emplace_back();
        for (int depth = 0; (depth += static_cast<int>(1 + random() % longest)) < kDepths;) {
          ray.push_back(depth);
        }
        // Most real sub-rows are the one before, moved a little.
        if (k > 0 && row % 3 == 0) {
          ray = depths[depths.size() - 2];
          std::for_each(ray.begin(), ray.end(), [&](int& depth) { depth += row / 3; });
        }
        ray.resize(ray.size() / 2 * 2);
      }
    }
  }

  raster::Runs paint(const raster::RunSettings& settings) const {
    const auto rays = static_cast<int>(depths.size());
    std::vector<std::uint32_t> counts;
    std::vector<std::uint32_t> starts(divide_up(rays, kBundle) + 1);
    for (int ray = 0; ray < rays; ++ray) {
      counts.push_back(depths[ray].size());
      starts[ray / kBundle + 1] =
          std::max(starts[ray / kBundle + 1], starts[ray / kBundle] + counts.back());
    }
    std::vector<raster::Fragment> boundaries(Index{starts.back()} * kBundle + rays);
    const raster::SurfaceView on_host{{}, starts.data(), nullptr, nullptr};
    for (int ray = 0; ray < rays; ++ray) {
      for (Index k = 0; k < counts[ray]; ++k) {
        boundaries[on_host.offset(ray) + k * kBundle] = raster::Fragment{}.at_depth(depths[ray][k]);
      }
    }
    Surfaces surfaces{{0, rays, 0, 1},
                      upload(device(), starts),
                      upload(device(), counts),
                      upload(device(), boundaries)};
    return raster::make_runs(device(), surfaces.view(), surfaces.boundaries.size(), settings);
  }

  /// Each pixel's share that is covered, or with one sub-row whether its middle is.
  std::vector<double> coverage(int row, const raster::RunSettings& settings) const {
    std::vector<double> shares(settings.width);
    for (int k = 0; k < settings.sub_rows; ++k) {
      const std::vector<int>& ray = depths[row * settings.sub_rows + k];
      for (std::size_t i = 0; i < ray.size(); i += 2) {
        for (int depth = ray[i]; depth < ray[i + 1]; ++depth) {
          const int x = (depth >> kDepthShift) + settings.first_column;
          if (x >= 0 && x < settings.width) {
            shares[x] += settings.sub_rows > 1 ? 1.0 / 16 / settings.sub_rows : depth % 16 == 7;
          }
        }
      }
    }
    return shares;
  }
};

TEST(RunsKernel, GreysAreTheCoveredShares) {
  for (const int sub_rows : {1, 2, 3, 4, 7, 8, 20, 32}) {
    const raster::RunSettings settings{sub_rows, RandomRays::kDepthShift, -50, 1400};
    const RandomRays rays(sub_rows, sub_rows);
    const raster::Runs painted = rays.paint(settings);
    const std::vector<std::uint32_t> starts = download(device(), painted.starts);
    const std::vector<dexel::Run> runs = download(device(), painted.runs);
    for (int row = 0; row < RandomRays::kRows; ++row) {
      const auto own = std::span(runs).subspan(starts[row], starts[row + 1] - starts[row]);
      for (std::size_t k = 0; k < own.size(); ++k) {
        ASSERT_NE(own[k].value(), k > 0 ? own[k - 1].value() : 0);
        ASSERT_GT(own[k].x(), k > 0 ? own[k - 1].x() : -1);
      }
      ASSERT_TRUE(own.empty() || own.back().value() == 0);
      const std::string pixels = pixels_of(own, settings.width);
      const std::vector<double> shares = rays.coverage(row, settings);
      for (int x = 0; x < settings.width; ++x) {
        ASSERT_NEAR(static_cast<std::uint8_t>(pixels[x]), 255 * shares[x], 0.501)
            << sub_rows << " sub-rows, row " << row << ", column " << x;
      }
    }
  }
}

/// Layers whose rows are blank, full, the same as the one above, or random.
struct RandomLayers {
  static constexpr int kLayers = 3;

  std::vector<std::uint32_t> starts = {0};
  std::vector<Run> runs;

  RandomLayers(unsigned seed, int width, int rows) {
    std::mt19937 random(seed);
    const unsigned longest = 1 + width / (1 + seed % 3 * 20);
    std::vector<Run> row;
    for (int y = 0; y < kLayers * rows; ++y) {
      const unsigned kind = random() % 6;
      row.resize(kind == 0 ? row.size() : 0);
      for (int x = kind == 1 ? 0 : static_cast<int>(random() % longest); kind % 5 != 0 && x < width;
           x += static_cast<int>(1 + random() % (random() % 2 == 0 ? 3 : longest))) {
        const std::uint32_t greys[] = {0, 255, 2, static_cast<std::uint32_t>(random() % 256)};
        row.push_back(Run::make(x, greys[random() % 4]));
      }
      if (kind != 0 && !row.empty()) {
        row.push_back(Run::make(width, 0));
      }
      runs.insert(runs.end(), row.begin(), row.end());
      starts.push_back(runs.size());
    }
  }

  std::span<const Run> row(int y) const {
    return {runs.data() + starts[y], starts[y + 1] - starts[y]};
  }
};

void expect_coded(unsigned seed, const raster::CodeSettings& settings) {
  const RandomLayers layers(seed, settings.width, settings.rows);
  const raster::CodedRows coded = raster::code_rows(
      device(), {upload(device(), layers.starts), upload(device(), layers.runs)}, settings);
  const std::vector<std::uint64_t> words = download(device(), coded.words);
  ASSERT_EQ(coded.layers.size(), RandomLayers::kLayers);
  for (int k = 0; k < RandomLayers::kLayers; ++k) {
    const raster::CodeSummary& summary = coded.layers[k];
    Layer layer{k, k, {}};
    Picture expected{settings.width, settings.rows + 2, std::string(Index{k} * settings.width, 0)};
    for (int y = 0; y < settings.rows; ++y) {
      expected.pixels +=
          pixels_of(layer.rows.emplace_back(layers.row(k * settings.rows + y)), settings.width);
    }
    expected.pixels.resize(Index{expected.width} * expected.height);
    std::uint64_t lit = 0;
    for (const std::uint8_t grey : expected.pixels) {
      lit += grey;
    }
    EXPECT_EQ(summary.lit, lit);

    std::vector<std::uint64_t> on_host;
    ASSERT_EQ(summary.bits, in_code(layer, settings.code, settings.width, on_host).summary.bits);
    on_host.resize(divide_up(summary.bits, 64));
    EXPECT_TRUE(std::equal(on_host.begin(), on_host.end(), &words[summary.first_word]));
    const CodedLayer rows{settings.code, settings.rows, summary, &words[summary.first_word]};
    if (settings.code == raster::RowCode::kDeflate) {
      EXPECT_TRUE(read_png(encode_png({k, k, {}, rows}, expected.width, expected.height)) ==
                  expected);
    } else {
      const std::string_view bytes(reinterpret_cast<const char*>(rows.words), summary.bits / 8);
      const char checksum = static_cast<char>(~std::accumulate(bytes.begin(), bytes.end(), 0));
      EXPECT_TRUE(
          decode_goo_runs('\x55' + std::string(bytes) + checksum) ==
          expected.pixels.substr(Index{k} * settings.width, Index{settings.rows} * settings.width));
    }
  }
}

TEST(RowCodesKernel, ReadersGetThePixelsAndTheHostGetsTheSameBits) {
  unsigned seed = 0;
  for (const int width : {1, 2, 40, 259, 3000, 65535}) {
    for (const int rows : {1, 32, 45}) {
      SCOPED_TRACE(std::to_string(width) + " x " + std::to_string(rows));
      expect_coded(++seed, {raster::RowCode::kDeflate, width, rows});
      expect_coded(++seed, {raster::RowCode::kGoo, width, rows});
    }
  }
}

}  // namespace
}  // namespace dexel::testing
