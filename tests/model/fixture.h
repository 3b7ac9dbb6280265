// Loads models from text, and measures them without the slicer.
#pragma once

#include <map>
#include <string>

#include "host/geometry/part.h"
#include "host/model/model.h"
#include "tests/harness/harness.h"

namespace dexel::testing {

class ModelTest : public ::testing::Test {
 protected:
  /// Writes the file `name` and loads it.
  Solid load(const std::string& name, std::string_view bytes, const ModelOptions& options = {});
  Solid csg(std::string_view text) { return load("model.csg", text); }
  /// The message with which loading fails.
  std::string refusal(const std::string& name, std::string_view bytes);
  /// All warnings so far, one a line.
  std::string warnings() const;
  /// The bytes of a zip archive.
  std::string zip(const std::map<std::string, std::string>& members);

  Scratch scratch;
  Context context{cpu_device()};
};

/// Of the exact cut at a height.
double cut_area(const Solid& solid, double z);
std::size_t cut_outlines(const Solid& solid, double z);
/// By the midpoint rule over exact cuts.
double volume_of(const Solid& solid, int layers = 60);
Box bounds_of(const Solid& solid);
::testing::AssertionResult has_bounds(const Solid& solid, const Box& box, double tolerance = 1e-6);

}  // namespace dexel::testing
