#include "host/slice/slice.h"

#include <fmt/core.h>

#include <future>
#include <map>
#include <mutex>

#include "host/slice/bands.h"

namespace dexel {
namespace {

/// On the CPU a band should stay in the cache.
constexpr std::size_t kCpuBandBytes = 4 << 20;

/// Hands out bands in order, each sized by what the latest one took.
class BandPlanner {
 public:
  BandPlanner(int layers, Index rays_per_layer, std::size_t target_bytes, int workers)
      : layers_(layers), workers_(workers), target_(static_cast<double>(target_bytes)) {
    constexpr double kUsualBytesPerRay = 250;
    resize(kUsualBytesPerRay * static_cast<double>(rays_per_layer));
  }

  /// Empty when none is left.
  std::pair<int, int> next() {
    const std::lock_guard lock(mutex_);
    const int first = next_;
    // Bands shrink towards the end, so that the workers finish together.
    next_ += std::min(size_, divide_up(layers_ - first, 2 * workers_ - 1));
    return {first, next_};
  }

  void learn(const Band& band) {
    const std::lock_guard lock(mutex_);
    const int before = size_;
    resize(static_cast<double>(band.bytes) / (band.end - band.first));
    size_ = std::min(size_, 2 * before);
  }

  void stop() {
    const std::lock_guard lock(mutex_);
    next_ = layers_;
  }

 private:
  void resize(double bytes_per_layer) {
    size_ = static_cast<int>(std::clamp(target_ / bytes_per_layer, 1.0, 1.0 * layers_));
  }

  std::mutex mutex_;
  int layers_;
  int workers_;
  double target_;
  int next_ = 0;
  int size_ = 1;
};

/// In pixels of full white.
double lit_pixels(const Layer& layer) {
  if (layer.coded) {
    return static_cast<double>(layer.coded->summary.lit) / 255;
  }
  std::uint64_t total = 0;
  for (const std::span<const Run> row : layer.rows) {
    for (std::size_t k = 1; k < row.size(); ++k) {
      total += static_cast<std::uint64_t>(row[k].x() - row[k - 1].x()) * row[k - 1].value();
    }
  }
  return static_cast<double>(total) / 255;
}

/// The device codes the layers for the first sink that takes a code.
LayerForms forms_for(const std::vector<LayerSink*>& sinks) {
  LayerForms forms{std::nullopt, false};
  for (const LayerSink* sink : sinks) {
    forms.code = forms.code ? forms.code : sink->code();
    forms.runs = forms.runs || !sink->code() || sink->code() != forms.code;
  }
  return forms;
}

/// Encodes layers on whichever thread brings them, and writes them in order.
class Delivery {
 public:
  Delivery(Context& context, const Stack& stack, const std::vector<LayerSink*>& sinks)
      : context_(context), stack_(stack), sinks_(sinks) {}

  void take(const Layer& layer) {
    Prepared prepared{lit_pixels(layer), {}};
    for (LayerSink* sink : sinks_) {
      prepared.writes.push_back(sink->prepare(layer));
    }
    const std::lock_guard lock(mutex_);
    waiting_.emplace(layer.index, std::move(prepared));
    for (auto ready = waiting_.extract(written_); ready; ready = waiting_.extract(written_)) {
      write(ready.mapped());
    }
  }

  StackTotals finish() {
    if (blank_layers_ == stack_.layers()) {
      throw InputError(
          "every layer is blank: the solid is thinner than a pixel or a layer. Check "
          "--units, --pixel and --layer");
    }
    if (stack_.printer && first_blank_ < last_lit_) {
      context_.warn(
          fmt::format("layer {} is blank, so nothing holds what lies above it", first_blank_));
    }
    for (LayerSink* sink : sinks_) {
      sink->finish(totals_);
    }
    return totals_;
  }

 private:
  struct Prepared {
    double lit_pixels;
    std::vector<std::function<void()>> writes;
  };

  void write(const Prepared& layer) {
    for (const std::function<void()>& write_to_sink : layer.writes) {
      write_to_sink();
    }
    totals_.volume_mm3 +=
        layer.lit_pixels * stack_.column_mm() * stack_.row_mm() * stack_.thickness(written_);
    if (const std::optional<Printer>& printer = stack_.printer) {
      const double share = layer.lit_pixels / stack_.width / stack_.height;
      totals_.print_seconds +=
          printer->exposure.of_layer(written_) + printer->seconds_between_layers(share);
      totals_.slow_layers += printer->tilt.is_slow(share) ? 1 : 0;
    }
    if (layer.lit_pixels > 0) {
      last_lit_ = written_;
    } else {
      first_blank_ = std::min(first_blank_, written_);
      ++blank_layers_;
    }
    context_.progress("slicing", ++written_, stack_.layers());
  }

  Context& context_;
  const Stack& stack_;
  const std::vector<LayerSink*>& sinks_;
  std::mutex mutex_;
  std::map<int, Prepared> waiting_;
  int written_ = 0;
  int blank_layers_ = 0;
  int first_blank_ = INT32_MAX;
  int last_lit_ = -1;
  StackTotals totals_;
};

/// Each thread takes whole bands, from rays to encoded layers, and so keeps to its own cache.
CastTotals slice_on_threads(const Scene& scene, const SliceRays& rays, BandPlanner& planner,
                            CastSettings settings, Delivery& delivery) {
  std::vector<CastTotals> totals(scene.device().threads());
  settings.alone = true;
  scene.device().parallel_for(std::ssize(totals), 1, [&](Index worker, Index /*end*/) {
    try {
      Caster caster(scene, settings);
      for (auto range = planner.next(); range.first < range.second; range = planner.next()) {
        Band band = rays.cast(caster, range.first, range.second, true);
        planner.learn(band);
        for (const Layer& layer : band.layers()) {
          delivery.take(layer);
        }
      }
      totals[worker] = caster.totals();
    } catch (...) {
      planner.stop();
      throw;
    }
  });
  for (std::size_t worker = 1; worker < totals.size(); ++worker) {
    totals[0] += totals[worker];
  }
  return totals[0];
}

/// Three bands are under way: the GPU casts one, the one before crosses the bus, and the host's
/// threads pack and write the one before that.
CastTotals slice_on_gpu(const Scene& scene, const SliceRays& rays, BandPlanner& planner,
                        const CastSettings& settings, Delivery& delivery) {
  Caster caster(scene, settings);
  Band copying;
  Band encoding;
  std::future<void> encoded;
  do {
    const auto [first, end] = planner.next();
    Band cast;
    if (first < end) {
      cast = rays.cast(caster, first, end, false);
      planner.learn(cast);
    }
    if (encoded.valid()) {
      encoded.get();
    }
    encoding = std::exchange(copying, std::move(cast));
    encoded = std::async(std::launch::async, [&, layers = encoding.layers()] {
      scene.device().parallel_for(std::ssize(layers), 1, [&](Index begin, Index stop) {
        std::for_each(layers.begin() + begin, layers.begin() + stop,
                      [&](const Layer& layer) { delivery.take(layer); });
      });
    });
  } while (copying.first < copying.end);
  encoded.get();
  return caster.totals();
}

}  // namespace

SliceSummary slice(Context& context, const Scene& scene, const Stack& stack,
                   const std::vector<LayerSink*>& sinks, CastSettings settings) {
  const Device& device = scene.device();
  const int workers = device.is_cuda() ? 1 : device.threads();
  if (settings.budget_bytes == 0) {
    settings.budget_bytes = std::min(default_budget(device), device.free_bytes() / 2 / workers);
  }
  const SliceRays rays(scene, stack, forms_for(sinks));
  // A band aims below its budget, since one that outgrows it is started again in halves.
  BandPlanner planner(
      stack.layers(), rays.rays_per_layer(),
      std::min(settings.budget_bytes / 2, device.is_cuda() ? SIZE_MAX : kCpuBandBytes), workers);
  Delivery delivery(context, stack, sinks);
  const CastTotals cast = device.is_cuda()
                              ? slice_on_gpu(scene, rays, planner, settings, delivery)
                              : slice_on_threads(scene, rays, planner, settings, delivery);
  if (cast.open_rays > 0) {
    context.warn(fmt::format("{} rays ended inside a mesh, so it is not closed. Check the layers",
                             cast.open_rays));
  }
  return {delivery.finish(), cast};
}

}  // namespace dexel
