#include "host/slice/check.h"

#include "host/support/disjoint_sets.h"

namespace dexel {
namespace {

constexpr double kLeastCavityPixels = 64;

struct Stretch {
  int begin;
  int end;
  std::size_t patch;
};

/// A connected set of pixels, in one layer or through several.
struct Patch {
  double pixels = 0;
  double weight = 0;  ///< Pixels times their thickness.
  Vec3 moment;        ///< The weighted sum of (column, row, z).
  int first_layer = INT32_MAX;

  void add(const Patch& other) {
    pixels += other.pixels;
    weight += other.weight;
    moment = moment + other.moment;
    first_layer = std::min(first_layer, other.first_layer);
  }
};

/// A layer's solid or empty pixels, with an empty border all round. Empty patch 0 is the outside.
struct Patches {
  std::vector<Stretch> stretches;
  std::vector<std::size_t> row_starts = {0};
  std::vector<Patch> patches;

  std::size_t rows() const { return row_starts.size() - 1; }
  std::span<const Stretch> row(std::size_t y) const {
    return {stretches.data() + row_starts[y], stretches.data() + row_starts[y + 1]};
  }
};

/// Calls visit(patch in a, patch in b) for stretches that overlap once widened by `reach`.
template <class Visit>
void for_each_contact(std::span<const Stretch> a, std::span<const Stretch> b, int reach,
                      const Visit& visit) {
  for (std::size_t i = 0, j = 0; i < a.size() && j < b.size(); ++(a[i].end < b[j].end ? i : j)) {
    if (a[i].begin < b[j].end + reach && b[j].begin < a[i].end + reach) {
      visit(a[i].patch, b[j].patch);
    }
  }
}

void add_row(Patches& found, std::span<const Run> runs, bool solid) {
  int begin = -1;
  bool lit = false;
  const auto change_at = [&](int x) {
    if (lit == solid) {
      found.stretches.push_back({begin, x, found.stretches.size()});
    }
    begin = x;
    lit = !lit;
  };
  for (const Run run : runs) {
    if ((run.value() > 127) != lit) {
      change_at(run.x());
    }
  }
  change_at(kMaxImageSide + 1);
  found.row_starts.push_back(found.stretches.size());
}

Patches find_patches(const Layer& layer, const Stack& stack, bool solid) {
  Patches found;
  add_row(found, {}, solid);
  for (const std::span<const Run> runs : layer.rows) {
    add_row(found, runs, solid);
  }
  add_row(found, {}, solid);
  DisjointSets sets(found.stretches.size());
  for (std::size_t y = 1; y < found.rows(); ++y) {
    // Solid pixels that touch at a corner hold together, and then no resin passes between them.
    for_each_contact(found.row(y - 1), found.row(y), solid ? 1 : 0,
                     [&](std::size_t a, std::size_t b) { sets.join(a, b); });
  }
  for (std::size_t y = 0; y < found.rows(); ++y) {
    for (std::size_t k = found.row_starts[y]; k < found.row_starts[y + 1]; ++k) {
      Stretch& stretch = found.stretches[k];
      const std::size_t root = sets.find(k);
      stretch.patch = root == k ? found.patches.size() : found.stretches[root].patch;
      found.patches.resize(std::max(found.patches.size(), stretch.patch + 1));
      const double pixels = stretch.end - stretch.begin;
      const double weight = pixels * stack.thickness(layer.index);
      const Vec3 center{(stretch.begin + stretch.end) / 2.0,
                        layer.first_row + static_cast<double>(y) - 0.5, stack.middle(layer.index)};
      found.patches[stretch.patch].add({pixels, weight, center * weight, layer.index});
    }
  }
  return found;
}

class LayerChecker final : public LayerSink {
 public:
  LayerChecker(const Stack& stack, Findings& findings) : stack_(stack), findings_(findings) {}

  std::function<void()> prepare(const Layer& layer) override {
    return [this, index = layer.index, solid = find_patches(layer, stack_, true),
            empty = find_patches(layer, stack_, false)]() mutable {
      find_islands(index, std::move(solid));
      follow_cavities(index, std::move(empty));
    };
  }

  /// What is still open in the last layer is open to the air.
  void finish(const StackTotals& /*totals*/) override {}

 private:
  Vec3 center_of(const Patch& patch) const {
    return stack_.to_image.inverse()(patch.moment / patch.weight);
  }

  void find_islands(int layer, Patches solid) {
    std::vector<bool> held(solid.patches.size(), layer == 0);
    for (std::size_t y = 0; layer > 0 && y < solid.rows(); ++y) {
      for_each_contact(solid.row(y), solid_below_.row(y), 0,
                       [&](std::size_t patch, std::size_t /*below*/) { held[patch] = true; });
    }
    for (std::size_t k = 0; k < held.size(); ++k) {
      if (!held[k]) {
        findings_.islands.push_back(
            {layer, center_of(solid.patches[k]),
             solid.patches[k].pixels * stack_.column_mm() * stack_.row_mm()});
      }
    }
    solid_below_ = std::move(solid);
  }

  /// Joins this layer's empty patches to the spaces that reach the layer below. A space that no
  /// patch continues is closed.
  void follow_cavities(int layer, Patches empty) {
    const std::size_t count = empty.patches.size();
    DisjointSets sets(count + empty_below_.patches.size());
    for (std::size_t patch = 0; layer == 0 && patch < count; ++patch) {
      sets.join(patch, 0);
    }
    for (std::size_t y = 0; layer > 0 && y < empty.rows(); ++y) {
      for_each_contact(
          empty.row(y), empty_below_.row(y), 0,
          [&](std::size_t patch, std::size_t below) { sets.join(patch, count + below); });
    }
    std::vector<Patch>& spaces = empty.patches;
    spaces.insert(spaces.end(), empty_below_.patches.begin(), empty_below_.patches.end());
    for (std::size_t k = 0; k < spaces.size(); ++k) {
      const std::size_t root = sets.find(k);
      if (root != k) {
        spaces[root].add(std::exchange(spaces[k], {}));
      } else if (k >= count && spaces[k].pixels >= kLeastCavityPixels) {
        findings_.cavities.push_back({spaces[k].first_layer, layer - 1, center_of(spaces[k]),
                                      spaces[k].weight * stack_.column_mm() * stack_.row_mm()});
      }
    }
    spaces.resize(count);
    for (Stretch& stretch : empty.stretches) {
      stretch.patch = sets.find(stretch.patch);
    }
    empty_below_ = std::move(empty);
  }

  const Stack& stack_;
  Findings& findings_;
  Patches solid_below_;
  Patches empty_below_;
};

}  // namespace

std::unique_ptr<LayerSink> check_layers(const Stack& stack, Findings& findings) {
  return std::make_unique<LayerChecker>(stack, findings);
}

}  // namespace dexel
