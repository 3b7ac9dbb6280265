// Turns recorded designs into examples to imitate: an observation for each face extrusion, with
// the right answers marked.
#pragma once

#include <filesystem>

#include "host/agent/observation.h"
#include "host/gym/face_extrusion.h"
#include "host/support/context.h"

namespace dexel::agent {

/// A design as face extrusions of its own final shape.
struct Demonstration {
  cad::FaceGraph target{};
  std::vector<cad::FaceGrid> grids{};  ///< May be empty.
  std::vector<cad::FaceExtrusion> actions{};
};

std::string encode_cache_entry(const Demonstration& design);
/// Nothing if the entry is damaged.
std::optional<Demonstration> decode_cache_entry(std::string_view bytes);

std::vector<Observation> examples_of(Device& device, const Demonstration& design);

struct ExampleSet {
  std::vector<Observation> examples{};
  Index designs = 0;  ///< That gave examples.
  Index left_out = 0;
};

/// From the Gallery sequences in `folders`. `cache` is empty, or a folder that keeps OpenCASCADE's
/// work for later runs. Throws InputError if no design gives an example.
ExampleSet load_examples(Context& context, const std::vector<std::filesystem::path>& folders,
                         bool with_grids, const std::filesystem::path& cache);

}  // namespace dexel::agent
