// Fragments of shapes that have no triangles: quadrics, gyroids and voxel fields.

#include "cuda/raster/counters.h"
#include "cuda/raster/footprint.h"
#include "cuda/raster/stages.h"
#include "cuda/raster/trigonometry.h"
#include "cuda/runtime/ranges.h"

namespace dexel::raster::DEXEL_BACKEND {
namespace {

/// The part of a ray that is in a shape's box, in the shape's coordinates. It starts at `origin`,
/// which has z = `start` in the frame, and z grows by one with t.
struct Chord {
  Double3 origin;
  Double3 direction;
  double start;
  double length;
  Double3 entry_face;
  Double3 exit_face;

  DEXEL_DEVICE Double3 at(double t) const { return origin + direction * t; }
};

DEXEL_DEVICE Chord chord_of(const ImplicitInstance& shape, Double3 origin, Double3 direction) {
  Chord chord{shape.from_frame(origin), shape.from_frame.direction(direction), -1e300, 0, {}, {}};
  double end = 1e300;
  const auto clip = [&](Double3 axis) {
    const double speed = dot(chord.direction, axis);
    const double to_low = dot(shape.low - chord.origin, axis);
    const double to_high = dot(shape.high - chord.origin, axis);
    if (speed == 0) {
      end = to_low <= 0 && to_high > 0 ? end : -1e300;
      return;
    }
    const double enters = (speed > 0 ? to_low : to_high) / speed;
    const double leaves = (speed > 0 ? to_high : to_low) / speed;
    chord.entry_face = enters > chord.start ? axis : chord.entry_face;
    chord.exit_face = leaves < end ? axis : chord.exit_face;
    chord.start = dexel::max(chord.start, enters);
    end = dexel::min(end, leaves);
  };
  clip({1, 0, 0});
  clip({0, 1, 0});
  clip({0, 0, 1});
  chord.length = end - chord.start;
  chord.origin = chord.at(chord.start);
  return chord;
}

/// Turns the places where one ray enters and leaves one shape, in order, into fragments.
struct Crossings {
  const RasterJob& job;
  const ImplicitInstance& shape;
  const Chord& chord;
  std::uint32_t* cursor;
  Span<Fragment> fragments;
  bool inside = false;

  /// `gradient()` is only called when the fragment is written.
  template <class Gradient>
  DEXEL_DEVICE void cross_at(double t, const Gradient& gradient) {
    const bool back = inside;
    inside = !inside;
    const Window& region = job.instances[shape.instance].region;
    const int depth =
        dexel::clamp(depth_of(job.frame, chord.start + t), region.depth0, region.depth1 - 1);
    if (depth < job.window.depth0 || depth >= job.window.depth1) {
      return;
    }
    if (fragments.empty()) {
      add_to(cursor, 1, job.alone);
    } else {
      const Double3 normal = gradient();
      fragments[step_back(cursor, job.alone)] =
          surface_fragment(job.frame, shape.instance, back, shape.from_frame.pull_back(normal),
                           dot(normal, chord.direction))
              .at_depth(depth);
    }
  }

  DEXEL_DEVICE void start(bool in_shape) {
    if (in_shape) {
      cross_at(0, [&] { return chord.entry_face; });
    }
  }

  DEXEL_DEVICE void finish() {
    if (inside) {
      cross_at(chord.length, [&] { return chord.exit_face; });
    }
  }
};

DEXEL_DEVICE void trace_quadric(Double3 c, const Chord& chord, Crossings& crossings) {
  const Double3 o = chord.origin;
  const Double3 d = chord.direction;
  const double square = d.x * d.x + d.y * d.y + c.x * d.z * d.z;
  const double linear = o.x * d.x + o.y * d.y + (c.x * o.z + c.y / 2) * d.z;
  const double constant = o.x * o.x + o.y * o.y + (c.x * o.z + c.y) * o.z + c.z;
  const double discriminant = linear * linear - square * constant;
  double cuts[2] = {0, 0};
  if (discriminant > 0) {
    const double q = -(linear + copysign(sqrt(discriminant), linear));
    const double one = dexel::clamp(constant / q, 0, chord.length);
    const double other = square != 0 ? dexel::clamp(q / square, 0, chord.length) : chord.length;
    cuts[0] = dexel::min(one, other);
    cuts[1] = dexel::max(one, other);
  }
  // The sign is read in the middle of each piece, where rounding at the roots cannot touch it.
  double from = 0;
  for (int piece = 0; piece < 3; ++piece) {
    const double to = piece == 0 ? cuts[0] : (piece == 1 ? cuts[1] : chord.length);
    const double t = (from + to) / 2;
    if (to > from && ((square * t + 2 * linear) * t + constant < 0) != crossings.inside) {
      const Double3 p = chord.at(from);
      crossings.cross_at(from, [&] {
        return from == 0 ? chord.entry_face : Double3{p.x, p.y, c.x * p.z + c.y / 2};
      });
    }
    from = to;
  }
}

/// Steps along the chord as far as a field that changes by at most `steepest` for each unit of
/// length allows, and at least `least_step`. Inside is above zero.
template <class Field>
DEXEL_DEVICE void march(const Field& field, double steepest, double least_step, const Chord& chord,
                        Crossings& crossings) {
  const double pace = 1 / sqrt(dot(chord.direction, chord.direction));
  double value = field.at(chord.origin);
  crossings.start(value > 0);
  for (double t = 0; t < chord.length;) {
    const double step = dexel::max(fabs(value) * (1 / steepest), least_step);
    const double next = dexel::min(t + step * pace, chord.length);
    const double next_value = field.at(chord.at(next));
    if ((next_value > 0) != (value > 0)) {
      double root = t + (next - t) * value / (value - next_value);
      const double residue = field.at(chord.at(root));
      const bool before = (residue > 0) == (value > 0);
      const double other = before ? next : t;
      root += (other - root) * residue / (residue - (before ? next_value : value));
      crossings.cross_at(root, [&] { return field.gradient(chord.at(root)); });
    }
    t = next;
    value = next_value;
  }
}

struct GyroidField {
  double level;

  DEXEL_DEVICE double at(Double3 p) const {
    const SineCosine x = sine_cosine(p.x);
    const SineCosine y = sine_cosine(p.y);
    const SineCosine z = sine_cosine(p.z);
    return level - fabs(x.sine * y.cosine + y.sine * z.cosine + z.sine * x.cosine);
  }

  DEXEL_DEVICE Double3 gradient(Double3 p) const {
    const SineCosine x = sine_cosine(p.x);
    const SineCosine y = sine_cosine(p.y);
    const SineCosine z = sine_cosine(p.z);
    return {x.cosine * y.cosine - z.sine * x.sine, y.cosine * z.cosine - x.sine * y.sine,
            z.cosine * x.cosine - y.sine * z.sine};
  }
};

/// Along an axis the gyroid is one sine wave, whose roots have a closed form. All slicing rays
/// come this way. `p` has its coordinates rotated so that the ray runs along x, at `speed`.
DEXEL_DEVICE void trace_gyroid_wave(GyroidField field, Double3 p, double speed, const Chord& chord,
                                    Crossings& crossings) {
  const SineCosine y = sine_cosine(p.y);
  const SineCosine z = sine_cosine(p.z);
  const double amplitude = dexel::max(sqrt(y.cosine * y.cosine + z.sine * z.sine), 1e-12);
  const double mean = y.sine * z.cosine;
  // The wave is amplitude * cos(phase) + mean. It is inside for inner < |phase| < outer.
  const auto phase_at = [&](double height) {
    const double cosine = dexel::clamp((height - mean) / amplitude, -1, 1);
    return angle_of(cosine, sqrt(1 - cosine * cosine));
  };
  const double inner = phase_at(field.level);
  const double outer = phase_at(-field.level);
  const double first =
      (p.x - angle_of(z.sine / amplitude, y.cosine / amplitude)) * (speed > 0 ? 1 : -1);
  double from = 0;
  for (int k = 4 * static_cast<int>(floor((first + kPi) / (2 * kPi))); from < chord.length; ++k) {
    // Pieces end at -outer, -inner, inner and outer of each period, and every second one is solid.
    const bool solid = (k & 1) != 0;
    const double reach = (k & 3) == 1 || (k & 3) == 2 ? inner : outer;
    const double phase = 2 * kPi * (k >> 2) + ((k & 2) != 0 ? reach : -reach);
    const double to = (phase - first) / fabs(speed);
    if ((to - from) * fabs(speed) > 1e-6) {
      if (solid != crossings.inside) {
        crossings.cross_at(
            from, [&] { return from == 0 ? chord.entry_face : field.gradient(chord.at(from)); });
      }
      from = to;
    }
  }
}

DEXEL_DEVICE void trace_gyroid(GyroidField field, const Chord& chord, Crossings& crossings) {
  const Double3 o = chord.origin;
  const Double3 d = chord.direction;
  if ((d.x != 0) + (d.y != 0) + (d.z != 0) > 1) {
    march(field, 1.74, 0.05, chord, crossings);
    return;
  }
  const Double3 p = d.x != 0 ? o : (d.y != 0 ? Double3{o.y, o.z, o.x} : Double3{o.z, o.x, o.y});
  trace_gyroid_wave(field, p, d.x + d.y + d.z, chord, crossings);
}

struct SampledField {
  const float* samples;
  int cells_x;
  int cells_y;
  int cells_z;

  DEXEL_DEVICE double at(Double3 p) const {
    const int x = to_int(p.x, 0, cells_x - 1);
    const int y = to_int(p.y, 0, cells_y - 1);
    const int z = to_int(p.z, 0, cells_z - 1);
    const Index row = cells_x + 1;
    const Index sheet = row * (cells_y + 1);
    const auto mix = [](float a, float b, double share) {
      return a + (b - a) * static_cast<float>(share);
    };
    const auto in_sheet = [&](const float* s) {
      return mix(mix(s[0], s[1], p.x - x), mix(s[row], s[row + 1], p.x - x), p.y - y);
    };
    const float* corner = samples + z * sheet + y * row + x;
    return mix(in_sheet(corner), in_sheet(corner + sheet), p.z - z);
  }

  DEXEL_DEVICE Double3 gradient(Double3 p) const {
    const double here = at(p);
    return {at(p + Double3{0.25, 0, 0}) - here, at(p + Double3{0, 0.25, 0}) - here,
            at(p + Double3{0, 0, 0.25}) - here};
  }
};

DEXEL_DEVICE void trace(const RasterJob& job, const ImplicitInstance& shape, int x, int y,
                        std::uint32_t* cursor, Span<Fragment> fragments) {
  const Frame& frame = job.frame;
  const Double3 on_grid{static_cast<double>(x) * (1 << frame.shift_x),
                        static_cast<double>(row_position(frame, y)), 0};
  const Double3 tilt = frame.perspective ? on_grid * (1.0 / (1 << frame.shift_w)) : Double3{};
  const Chord chord =
      chord_of(shape, frame.perspective ? Double3{} : on_grid, tilt + Double3{0, 0, 1});
  if (!(chord.length > 0)) {
    return;
  }
  Crossings crossings{job, shape, chord, cursor, fragments};
  if (shape.kind == ImplicitKind::kQuadric) {
    trace_quadric(shape.c, chord, crossings);
  } else if (shape.kind == ImplicitKind::kGyroid) {
    trace_gyroid({shape.c.x}, chord, crossings);
  } else {
    const SampledField field{shape.voxels, static_cast<int>(shape.high.x),
                             static_cast<int>(shape.high.y), static_cast<int>(shape.high.z)};
    march(field, 1, 0.75, chord, crossings);
  }
  crossings.finish();
}

}  // namespace

void trace_implicits(Device& device, const RasterJob& job, Span<std::uint32_t> cursors,
                     Span<Fragment> fragments) {
  const auto trace_ray = [=] DEXEL_DEVICE(Index i) {
    const Index owner = owner_of(job.implicit_starts, i);
    const ImplicitInstance& shape = job.implicits[owner];
    const Window rays = overlap(job.instances[shape.instance].region, job.window);
    const auto k = static_cast<int>(i - job.implicit_starts[owner]);
    const int x = rays.x0 + k % rays.width();
    const int y = rays.y0 + k / rays.width();
    const Index ray = job.window.ray(x, y);
    if (job.skipped.empty() || job.skipped[ray] == 0) {
      trace(job, shape, x, y, &cursors[ray], fragments);
    }
  };
  if (job.implicit_rays > 0) {
    for_each(device, "trace implicit shapes", job.implicit_rays, trace_ray, job.grain(256));
  }
}

}  // namespace dexel::raster::DEXEL_BACKEND
