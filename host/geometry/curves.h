// The curves of drawings and fonts, as polylines.
#pragma once

#include <initializer_list>
#include <vector>

#include "host/geometry/plane.h"

namespace dexel {

using Polyline = std::vector<Vec2>;

/// Continues `line`, which ends at the arc's start, along the unit circle under `ellipse`.
void add_arc(Polyline& line, const Affine2& ellipse, double from_degrees, double sweep_degrees,
             int steps);

/// Continues `line` along the Bézier curve that has its end and `controls` (up to three) as
/// control points.
void add_bezier(Polyline& line, std::initializer_list<Vec2> controls, int steps);

/// A rational B-spline, whose degree follows from the number of knots. `weights` may be empty.
Polyline b_spline(const Polyline& controls, const std::vector<double>& weights,
                  const std::vector<double>& knots, int steps_per_span);

/// Joins lines whose ends lie within `tolerance`, into chains as long as they go.
std::vector<Polyline> chain(const std::vector<Polyline>& lines, double tolerance);

}  // namespace dexel
