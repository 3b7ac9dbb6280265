// The stages of slicing, on a cube with 200 spherical holes that a square of rays passes through.
#include <deque>
#include <numeric>

#include "cuda/raster/row_codes.h"
#include "host/bench/workload.h"
#include "host/cast/caster.h"
#include "host/geometry/primitives.h"

namespace dexel::bench {
namespace {

using raster::Fragment;
using raster::Window;

Solid holed_cube(int segments) {
  Draws draws;
  Solid solid;
  std::vector<NodeId> operands = {
      solid.add(Primitive{std::make_shared<const Mesh>(unit_cube()), {}, {}})};
  const auto sphere = std::make_shared<const Mesh>(unit_sphere(segments));
  for (int hole = 0; hole < 200; ++hole) {
    const Vec3 centre = {draws.between(0, 1), draws.between(0, 1), draws.between(0, 1)};
    const double radius = draws.between(0.04, 0.12);
    const Affine place = Affine::translation(centre) * Affine::scaling({radius, radius, radius});
    operands.push_back(solid.add(Primitive{sphere, place, {}}));
  }
  solid.add(Operation::kDifference, operands);
  return solid;
}

/// Adds a checksum for each row of `length` lists. add_list(index, checksum) reads one of those.
template <class AddList>
void sum_rows(const Window& band, Index length, std::vector<double>& sums, AddList add_list) {
  for (Index row = 0; row < band.height(); ++row) {
    Checksum checksum;
    for (Index list = row * length; list < (row + 1) * length; ++list) {
      add_list(list, checksum);
      checksum.add(list - row * length);
    }
    sums.push_back(checksum.value());
  }
}

class RayWorkload : public Workload {
 public:
  RayWorkload(Context& context, int side)
      : device_(context.device()),
        side_(side),
        scene_(device_, holed_cube(side < 128 ? 4 : 16)),
        projection_(scene_,
                    view_of_box({{-0.1, -0.1, -0.2}, {1.1, 1.1, 1.2}}, 0, 1, 2, side, side)) {
    // As in slicing, a GPU takes large bands and a CPU those that its caches hold.
    const int rows = std::max(1, (device_.is_cuda() ? 1 << 22 : 1 << 14) / side);
    for (int row = 0; row < side; row += rows) {
      bands_.push_back({0, side, row, std::min(side, row + rows)});
    }
  }

  Index size() const override { return Index{side_} * side_; }

 protected:
  static constexpr std::size_t kBudget = std::size_t{4} << 30;

  /// Each of a CPU's threads takes whole bands.
  template <class Visit>
  void for_each_band(const Visit& visit) {
    device_.parallel_for(std::ssize(bands_), alone() ? 1 : INT64_MAX, [&](Index first, Index end) {
      for (Index band = first; band < end; ++band) {
        visit(band);
      }
    });
  }

  raster::ABuffer draw(const Window& window) {
    Projection::Band band = projection_.cull(window);
    band.job.budget_bytes = kBudget;
    band.job.alone = alone();
    return raster::rasterize(device_, band.job).value();
  }

  bool alone() const { return !device_.is_cuda(); }
  double rays() const { return static_cast<double>(size()); }

  Device& device_;
  int side_;
  Scene scene_;
  Projection projection_;
  std::vector<Window> bands_;
};

class Rasterise final : public RayWorkload {
 public:
  using RayWorkload::RayWorkload;

  void run() override {
    for_each_band([&](Index band) { draw(bands_[band]); });
  }

  /// A fragment is written, then read and written by the sort. A ray's count is written, summed
  /// up and read.
  Work work() override {
    double fragments = 0;
    for (const Window& band : bands_) {
      fragments += static_cast<double>(draw(band).count);
    }
    return {.bytes = 3 * sizeof(Fragment) * fragments + 16 * rays()};
  }

  std::vector<double> output() override {
    std::vector<double> sums;
    for (const Window& band : bands_) {
      const raster::ABuffer lists = draw(band);
      const std::vector<std::uint32_t> starts = download(device_, lists.starts);
      const std::vector<std::uint32_t> lengths = download(device_, lists.lengths);
      std::vector<Fragment> fragments = download(device_, lists.fragments);
      const raster::FragmentLists on_host{starts.data(), lengths.data(), fragments.data()};
      sum_rows(band, side_, sums, [&](Index ray, Checksum& checksum) {
        const auto list = on_host.on_ray(ray);
        for (Index i = 0; i < list.size(); ++i) {
          checksum.add(list[i].bits);
        }
      });
    }
    return sums;
  }
};

/// The timed runs find every combination in their casters' tables.
class Classify final : public RayWorkload {
 public:
  Classify(Context& context, int side) : RayWorkload(context, side) {
    while (std::ssize(casters_) < (alone() ? device_.threads() : 1)) {
      casters_.emplace_back(scene_, CastSettings{.budget_bytes = kBudget, .alone = alone()});
    }
    for (const Window& band : bands_) {
      fragments_ += static_cast<double>(lists_.emplace_back(draw(band)).count);
    }
  }

  void run() override {
    device_.parallel_for(std::ssize(casters_), 1, [&](Index first, Index end) {
      for (Index caster = first; caster < end; ++caster) {
        for (std::size_t band = caster; band < bands_.size(); band += casters_.size()) {
          classify(band);
        }
      }
    });
  }

  /// A fragment is read, with its primitive's key and one entry of the table. A ray has a start
  /// and a count.
  Work work() override { return {.bytes = (sizeof(Fragment) + 16) * fragments_ + 8 * rays()}; }

  std::vector<double> output() override {
    std::vector<double> sums;
    for (std::size_t number = 0; number < bands_.size(); ++number) {
      const Window& band = bands_[number];
      Surfaces found = classify(number);
      const std::vector<std::uint32_t> starts = download(device_, lists_[number].starts);
      std::vector<std::uint32_t> counts = download(device_, found.counts);
      std::vector<Fragment> boundaries = download(device_, found.boundaries);
      const raster::SurfaceView surfaces{band, starts.data(), counts.data(), boundaries.data()};
      sum_rows(band, side_, sums, [&](Index ray, Checksum& checksum) {
        const auto list = surfaces.on_ray(ray);
        for (Index i = 0; i < list.size(); ++i) {
          checksum.add(list[i].depth());
        }
      });
    }
    return sums;
  }

 private:
  Surfaces classify(std::size_t band) {
    SlabState whole_depth;
    Surfaces found =
        casters_[band % casters_.size()].classify(projection_, lists_[band], whole_depth);
    lists_[band].starts = std::move(found.starts);
    return found;
  }

  std::deque<Caster> casters_;  ///< One for each thread, as in slicing.
  std::vector<raster::ABuffer> lists_;
  double fragments_ = 0;
};

/// Four rays make a row of 4096 grey pixels, whose runs are then deflated as in a PNG.
class Encode final : public RayWorkload {
 public:
  Encode(Context& context, int side)
      : RayWorkload(context, side), runs_(bands_.size()), coded_(bands_.size()) {
    Caster caster(scene_, {.budget_bytes = kBudget});
    for (const Window& band : bands_) {
      surfaces_.push_back(caster.cast(projection_, band).value());
    }
  }

  void run() override {
    for_each_band([&](Index band) {
      runs_[band] = raster::make_runs(
          device_, surfaces_[band].view(), surfaces_[band].boundaries.size(),
          {.sub_rows = kSubRows, .depth_shift = 12, .width = 4096, .alone = alone()});
      coded_[band] = raster::code_rows(device_, runs_[band],
                                       {.width = 4096, .rows = side_ / kSubRows, .alone = alone()});
    });
  }

  /// A boundary is read, a run is written and read, and the code is written. A ray has a start and
  /// a count.
  Work work() override {
    double bytes = 8 * rays();
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      const std::vector<std::uint32_t> counts = download(device_, surfaces_[band].counts);
      bytes += sizeof(Fragment) * std::accumulate(counts.begin(), counts.end(), 0.0) +
               2 * static_cast<double>(runs_[band].runs.bytes());
      for (const raster::CodeSummary& layer : coded_[band].layers) {
        bytes += static_cast<double>(layer.bits) / 8;
      }
    }
    return {.bytes = bytes};
  }

  std::vector<double> output() override {
    std::vector<double> sums;
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      const std::vector<std::uint32_t> starts = download(device_, runs_[band].starts);
      const std::vector<raster::Run> runs = download(device_, runs_[band].runs);
      sum_rows(bands_[band], side_ / kSubRows, sums, [&](Index row, Checksum& checksum) {
        for (std::uint32_t i = starts[row]; i < starts[row + 1]; ++i) {
          checksum.add(runs[i].bits);
        }
      });
      const std::vector<std::uint64_t> words = download(device_, coded_[band].words);
      sum_rows(bands_[band], 1, sums, [&](Index row, Checksum& checksum) {
        const raster::CodeSummary& layer = coded_[band].layers[row];
        for (std::uint64_t i = 0; i < divide_up(layer.bits, 64); ++i) {
          checksum.add(words[layer.first_word + i]);
        }
      });
    }
    return sums;
  }

 private:
  static constexpr int kSubRows = 4;

  std::vector<Surfaces> surfaces_;
  std::vector<raster::Runs> runs_;
  std::vector<raster::CodedRows> coded_;
};

}  // namespace

std::vector<Path> raster_paths() {
  constexpr Scales kSides = {256, 512, 1024};
  constexpr Scales kSmallSides = {8, 16, 32};
  return {{"rasterise", "rays", make_workload<Rasterise>, kSides, kSmallSides},
          {"classify", "rays", make_workload<Classify>, kSides, kSmallSides},
          {"encode", "rays", make_workload<Encode>, kSides, kSmallSides}};
}

}  // namespace dexel::bench
