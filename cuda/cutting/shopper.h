// The choice of stock in one attempt at a layout of one material. For .cu files.
#pragma once

#include "cuda/cutting/layouts.h"
#include "cuda/cutting/sorting.h"

namespace dexel::cutting::DEXEL_BACKEND {

class Shopper {
 public:
  /// `scratch` has room for twice the stock.
  DEXEL_DEVICE Shopper(const Catalogue& catalogue, Span<const Lot> lots, int* supply, int* scratch,
                       Dice& dice)
      : catalogue_(catalogue),
        material_(catalogue.materials[catalogue.shapes[lots[0].shape].material]),
        supply_(supply),
        useful_(scratch) {
    for (int k = 0; k < material_.stock.count; ++k) {
      const int stock = catalogue.offers[material_.stock.first + k];
      if (supply[stock] > 0 && holds_any(stock, lots)) {
        useful_[count_++] = stock;
      }
    }
    dice.shuffle(useful_, count_);
    if (dice.chance(0.5)) {
      put_owned_first();
    }
  }

  DEXEL_DEVICE Point room(int stock) const { return usable(catalogue_.stock[stock], material_); }

  /// The first stock, in this attempt's order of preference, that holds `size`. Or -1.
  DEXEL_DEVICE int buy(Point size) {
    for (int k = 0; k < count_; ++k) {
      if (const int stock = useful_[k]; supply_[stock] > 0 && size.fits_in(room(stock))) {
        take(stock, 1);
        return stock;
      }
    }
    return -1;
  }

  /// Trades `stock` for the cheapest that holds `size`.
  DEXEL_DEVICE int trade_down(int stock, Point size, Dice& dice) {
    if (room(stock).fits_in(size) && size.fits_in(room(stock)) && dice.chance(0.5)) {
      return stock;
    }
    take(stock, -1);
    for (int k = 0; k < count_; ++k) {
      const int other = useful_[k];
      if (supply_[other] > 0 && size.fits_in(room(other)) && is_better(other, stock)) {
        stock = other;
      }
    }
    take(stock, 1);
    return stock;
  }

 private:
  DEXEL_DEVICE bool holds_any(int stock, Span<const Lot> lots) const {
    for (Index k = 0; k < lots.size(); ++k) {
      const Shape& shape = catalogue_.shapes[lots[k].shape];
      if (fits(shape.size, shape.turns, room(stock))) {
        return true;
      }
    }
    return false;
  }

  DEXEL_DEVICE void put_owned_first() {
    int* sorted = useful_ + count_;
    int placed = 0;
    for (int pass = 0; pass < 2; ++pass) {
      for (int k = 0; k < count_; ++k) {
        if ((catalogue_.stock[useful_[k]].cost == 0) == (pass == 0)) {
          sorted[placed++] = useful_[k];
        }
      }
    }
    useful_ = sorted;
  }

  /// Cheaper, or else shorter, or else narrower.
  DEXEL_DEVICE bool is_better(int stock, int than) const {
    const std::int64_t saving = catalogue_.stock[than].cost - catalogue_.stock[stock].cost;
    return saving != 0 ? saving > 0 : is_larger(room(than), room(stock), false);
  }

  DEXEL_DEVICE void take(int stock, int count) {
    supply_[stock] -= supply_[stock] == kEndless ? 0 : count;
  }

  const Catalogue& catalogue_;
  const Material& material_;
  int* supply_;
  int* useful_;
  int count_ = 0;
};

}  // namespace dexel::cutting::DEXEL_BACKEND
