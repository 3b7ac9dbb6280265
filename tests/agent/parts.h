// Small parts, and examples that need no OpenCASCADE.
#pragma once

#include "host/agent/examples.h"
#include "tests/brep/fixtures.h"
#include "tests/nn/gradients.h"

namespace dexel::agent {

/// A plate with a bore, a boss and a pocket, every length times `unit`.
inline cad::Sequence bossed_plate(const cad::Frame& frame = {}, double unit = 1) {
  using cad::BodyOperation;
  cad::Sequence design;
  const auto add = [&](const cad::Profile& profile, double from, double to, BodyOperation how) {
    cad::append_extrude(design, frame, {transformed(profile, Affine2::scaling({unit, unit}))},
                        (to - from) * unit, how)
        .start_offset_mm = from * unit;
  };
  add(cad::make_profile(cad::rectangle_loop({0, 0}, {60, 30}), {cad::circle_loop({2, 7}, 3)}), 0, 8,
      BodyOperation::kNewBody);
  add(cad::make_profile(cad::circle_loop({-17, 1}, 7)), 8, 20, BodyOperation::kJoin);
  add(cad::make_profile(cad::rectangle_loop({17, -2}, {14, 12})), 8, 5, BodyOperation::kCut);
  return design;
}

/// Random features on a ring of faces with one chord. Face 1 is not flat.
inline Observation made_up_example(int faces, unsigned seed) {
  const auto rows = static_cast<size_t>(faces);
  TargetInput target{kShapeFeatures, nn::random_floats(rows * kShapeFeatures, seed), {}, {}};
  for (int face = 0; face < faces; ++face) {
    target.neighbours.push_back({(face + 1) % faces, (face + faces - 1) % faces});
    if (face != 1) {
      target.flat_faces.push_back(face);
    }
  }
  target.neighbours[0].push_back(2);
  target.neighbours[2].push_back(0);
  EndQuery query{2, nn::random_floats((rows - 1) * kPairFeatures, seed + 1),
                 std::vector((rows - 1) * kOperations, nn::Mark::kAllowed)};
  query.marks[seed % query.marks.size()] = nn::Mark::kRight;
  Observation seen{std::make_shared<TargetInput>(target),
                   nn::random_floats(rows * kStateFeatures, seed + 2),
                   std::vector(rows, nn::Mark::kAllowed),
                   {query}};
  seen.start_marks[1] = nn::Mark::kMasked;
  seen.start_marks[2] = nn::Mark::kRight;
  return seen;
}

inline std::vector<Observation> made_up_examples(int count) {
  std::vector<Observation> examples;
  for (int i = 0; i < count; ++i) {
    examples.push_back(made_up_example(4 + i % 3, 10 * i));
  }
  return examples;
}

}  // namespace dexel::agent
