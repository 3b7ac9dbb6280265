// Cholesky's method for a band on one CPU thread, a panel of four columns at a time. The columns of
// a panel hold the same rows, from its first one down, and end in zeros, so every loop is over
// whole aligned packs.
#include "cuda/fem/linear_algebra.h"
#include "cuda/fem/pack.h"

namespace dexel::fem::cpu {
namespace {

static_assert(kPack<double> == kBandPanel);
using Doubles = Pack<double>;

struct Band {
  double* entries;
  Index size;
  Index height;  ///< The rows that a panel holds, an even number of packs.

  Index pitch() const { return height + kBandPanel; }
  double* column(Index number) const { return entries + number * pitch(); }
  Index end_of(Index panel) const { return min(size, panel + height); }
};

/// Takes what the earlier columns contribute off two packs of a panel's rows.
void subtract_earlier_columns(const Band& band, Index panel, Index row) {
  Doubles sums[2 * kBandPanel] = {};
  for (Index k = max<Index>(0, row + kBandPanel - band.height); k < panel; ++k) {
    const double* column = band.column(k);
    DEXEL_UNROLL
    for (int i = 0; i < 2 * kBandPanel; ++i) {
      sums[i] += column[panel + i / 2] * load(column + row + i % 2 * kBandPanel);
    }
  }
  DEXEL_UNROLL
  for (int i = 0; i < 2 * kBandPanel; ++i) {
    double* at = band.column(panel + i / 2) + row + i % 2 * kBandPanel;
    store(at, load(at) - sums[i]);
  }
}

/// Leaves the inverse of each pivot on the diagonal.
bool factor_column(const Band& band, Index panel, Index number) {
  double* column = band.column(number);
  double pivot = column[number];
  for (Index k = panel; k < number; ++k) {
    pivot -= band.column(k)[number] * band.column(k)[number];
  }
  const double inverse = 1 / std::sqrt(pivot);
  for (Index row = panel; row < band.end_of(panel); row += kBandPanel) {
    Doubles value = load(column + row);
    for (Index k = panel; k < number; ++k) {
      value -= band.column(k)[number] * load(band.column(k) + row);
    }
    store(column + row, value * inverse);
  }
  column[number] = inverse;
  return pivot > 0;
}

DEXEL_VECTOR_CLONES bool factor_band(Band band) noexcept {
  for (Index panel = 0; panel < band.size; panel += kBandPanel) {
    for (Index row = panel; row < band.end_of(panel); row += 2 * kBandPanel) {
      subtract_earlier_columns(band, panel, row);
    }
    DEXEL_UNROLL
    for (int c = 0; c < kBandPanel; ++c) {
      if (!factor_column(band, panel, panel + c)) {
        return false;
      }
    }
  }
  return true;
}

DEXEL_VECTOR_CLONES void substitute_forwards(Band band, double* x) noexcept {
  for (Index panel = 0; panel < band.size; panel += kBandPanel) {
    double known[kBandPanel];
    DEXEL_UNROLL
    for (int c = 0; c < kBandPanel; ++c) {
      double value = x[panel + c];
      for (int k = 0; k < c; ++k) {
        value -= band.column(panel + k)[panel + c] * known[k];
      }
      x[panel + c] = known[c] = value * band.column(panel + c)[panel + c];
    }
    for (Index row = panel + kBandPanel; row < band.end_of(panel); row += kBandPanel) {
      Doubles value = load(x + row);
      DEXEL_UNROLL
      for (int c = 0; c < kBandPanel; ++c) {
        value -= known[c] * load(band.column(panel + c) + row);
      }
      store(x + row, value);
    }
  }
}

DEXEL_VECTOR_CLONES void substitute_backwards(Band band, double* x) noexcept {
  for (Index panel = band.size - kBandPanel; panel >= 0; panel -= kBandPanel) {
    // The rows that were solved last come last, so that the others need not wait for them.
    Doubles sums[kBandPanel] = {};
    for (Index row = band.end_of(panel) - kBandPanel; row > panel; row -= kBandPanel) {
      DEXEL_UNROLL
      for (int c = 0; c < kBandPanel; ++c) {
        sums[c] += load(x + row) * load(band.column(panel + c) + row);
      }
    }
    double known[kBandPanel];
    DEXEL_UNROLL
    for (int c = kBandPanel - 1; c >= 0; --c) {
      const double* column = band.column(panel + c) + panel;
      double value = x[panel + c] - ((sums[c][0] + sums[c][1]) + (sums[c][2] + sums[c][3]));
      for (int k = kBandPanel - 1; k > c; --k) {
        value -= column[k] * known[k];
      }
      known[c] = value * column[c];
    }
    store(x + panel, Doubles{known[0], known[1], known[2], known[3]});
  }
}

class BandCholesky final : public Cholesky {
 public:
  BandCholesky(Device& device, Index size, Index bandwidth)
      : device_(device),
        band_{nullptr, size, divide_up(bandwidth + kBandPanel, 2 * kBandPanel) * 2 * kBandPanel},
        entries_(device, size * (band_.pitch() + 1) + kBandPanel) {
    band_.entries = entries_.data();
  }

  Index pitch() const override { return band_.pitch(); }
  Span<double> lower() override { return entries_; }

  bool factor() override {
    bool is_definite = false;
    device_.launch("factor band", band_.size, [&] { is_definite = factor_band(band_); });
    return is_definite;
  }

  void solve(Span<double> values) override {
    device_.launch("solve band", band_.size, [&] {
      substitute_forwards(band_, values.data());
      substitute_backwards(band_, values.data());
    });
  }

 private:
  Device& device_;
  Band band_;
  Buffer<double> entries_;
};

}  // namespace
}  // namespace dexel::fem::cpu

namespace dexel::fem {

std::unique_ptr<Cholesky> band_cholesky(Device& device, Index size, Index bandwidth) {
  return std::make_unique<cpu::BandCholesky>(device, size, bandwidth);
}

}  // namespace dexel::fem
