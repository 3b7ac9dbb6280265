// Quick random ways to lay parts out in stock, which favour stacking and few settings. A layout is
// greedy, so each attempt is one thread.
#pragma once

#include "cuda/cutting/catalogue.h"
#include "cuda/cutting/dice.h"
#include "cuda/runtime/kernel.h"

namespace dexel::cutting {

/// In a supply of stock.
inline constexpr int kEndless = INT32_MAX;

/// Some parts of one shape.
struct Lot {
  int shape = 0;
  int count = 0;
  int pose = 0;  ///< This and the next are the kernel's to use.
  int rank = 0;
};

struct Attempt {
  Dice dice;
  Range lots;          ///< Those of one material are together.
  int first_part = 0;  ///< Where its parts start in the results, and its pieces.
  int pieces = 0;      ///< A result. 0 if the supply ran out.
};

/// A piece of stock in use.
struct Piece {
  int stock = 0;
  int parts = 0;
  int first_axis = 0;  ///< Of a sheet: the axis that divides it into strips.
  int style = 0;       ///< From 0 to 3, at random, for all pieces of a material.
};

struct LaidPart {
  Placement placement;  ///< On a board, the parts follow each other and have no place yet.
  int piece = 0;
};

struct LayingOut {
  Span<Attempt> attempts;
  Span<Lot> lots;      ///< They get reordered.
  Span<int> supplies;  ///< By attempt and stock: how many pieces are left.
  Span<Piece> pieces;  ///< With room for one for each part.
  Span<LaidPart> parts;
};

DEXEL_KERNEL(lay_out, void(Device& device, const Catalogue& catalogue, const LayingOut& work));

}  // namespace dexel::cutting
