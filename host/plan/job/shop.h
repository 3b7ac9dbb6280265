// The saws: what each can cut, how long it takes and how far off it is.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "cuda/cutting/catalogue.h"
#include "host/plan/job/length.h"

namespace dexel::plan {

using cutting::Handling;

struct Tool {
  std::string name;
  Length height = kMaxLength;  ///< Of the piece or the stack.
  /// How far the blade reaches across a piece. Where that is limited, pieces lie against a fence:
  /// side by side as well as on top of each other, and lumber also on edge.
  Length depth = kMaxLength;
  Length offset = kMaxLength;  ///< The greatest distance that the stop or guide can be set to.
  std::array<Length, 2> piece = {kMaxLength, kMaxLength};  ///< The longer side first.
  double mitre = 90;                                       ///< Degrees.
  double bevel = 45;
  bool contours = false;  ///< Whether it can follow a line around corners.
  int stack = 8;

  double setup_seconds = 0;   ///< For a new tool or angle.
  double adjust_seconds = 0;  ///< For a new distance only.
  double cut_seconds = 0;
  Length feed = 0;  ///< In a second. 0 if the length of a cut does not matter.
  /// By rising size, and interpolated.
  std::vector<Handling> handling;
  Length error = 0;  ///< For each operation.
};

struct Shop {
  Length kerf = 0;
  Length trim = 0;   ///< Taken off each edge of a sheet and each end of lumber, kerf included.
  Length scale = 0;  ///< The finest mark on the rules.
  std::vector<Tool> tools;
};

/// A chop saw, track saw, band saw, circular saw and jigsaw. The unit decides the kerf and scale.
Shop built_in_shop(Unit unit);

}  // namespace dexel::plan
