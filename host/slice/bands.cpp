#include "host/slice/bands.h"

#include <bit>

#include "host/cast/regions.h"

namespace dexel {

std::vector<Layer> Band::layers() {
  std::vector<Layer> result;
  for (int index = first; index < end; ++index) {
    result.push_back({index, first_row_, {}});
  }
  for (Piece& piece : pieces_) {
    const std::uint32_t* start = piece.starts.wait().data();
    const std::span<const Run> runs = piece.runs.wait();
    const std::uint64_t* words = piece.words.wait().data();
    for (int index = piece.rows.y0; index < piece.rows.y1; ++index) {
      Layer& layer = result[index - first];
      if (piece.code) {
        const raster::CodeSummary& summary = piece.summaries[index - piece.rows.y0];
        layer.coded = {*piece.code, rows_, summary, words + summary.first_word};
      }
      if (piece.has_runs) {
        layer.rows.resize(rows_);
        for (int row = piece.rows.x0; row < piece.rows.x1; ++row, ++start) {
          layer.rows[row] = runs.subspan(start[0], start[1] - start[0]);
        }
      }
    }
  }
  return result;
}

SliceRays::SliceRays(const Scene& scene, const Stack& stack, LayerForms forms)
    : device_(scene.device()),
      forms_(forms),
      view_(make_view(scene, stack)),
      projection_(scene, view_) {}

View SliceRays::make_view(const Scene& scene, const Stack& stack) {
  constexpr int kFinestDepthShift = 16;
  // The scene's own bounds are sure to hold the solid, where tight ones are measured.
  const Box lit =
      overlap(padded(transformed(scene.bounds(), stack.to_image), 1),
              {{-1, 0, -Box::kFar}, {stack.width + 1.0, 1.0 * stack.height, Box::kFar}});
  const auto first_column = static_cast<int>(std::floor(lit.min.x));
  const auto columns = static_cast<unsigned>(std::ceil(lit.max.x) - first_column);
  const int depth_shift =
      std::min<int>(kFinestDepthShift, 24 - static_cast<int>(std::bit_width(columns)));
  run_settings_ = {stack.sub_rows, depth_shift, first_column, stack.width};
  first_row_ = static_cast<int>(lit.min.y);

  const Affine& image = stack.to_image;
  View view;
  view.to_view.rows = {image.rows[1] * stack.sub_rows, image.rows[2] / stack.layer_mm,
                       image.rows[0]};
  view.to_view.offset = {(image.offset.y - first_row_) * stack.sub_rows - 0.5,
                         -stack.middle(0) / stack.layer_mm, image.offset.x};
  view.width = (static_cast<int>(std::ceil(lit.max.y)) - first_row_) * stack.sub_rows;
  view.height = stack.layers();
  view.near = first_column;
  view.far = first_column + (raster::kDepthLevels >> depth_shift);
  for (int layer = 0; !stack.is_uniform && layer < stack.layers(); ++layer) {
    view.rows.push_back((stack.middle(layer) - stack.middle(0)) / stack.layer_mm);
  }
  view.magnetic_rows = true;
  // A magnet would show in the greys, and with grey a gap is only a faint line.
  view.magnetic_columns = stack.sub_rows == 1;
  return view;
}

/// Layers that had to be cast in parts, or whose tokens do not fit the device, are left to the
/// host.
Band::Piece SliceRays::send(raster::Runs runs, const raster::Window& rows, bool alone) const {
  Band::Piece piece;
  piece.rows = rows;
  if (forms_.code && rows.width() * run_settings_.sub_rows == view_.width) {
    try {
      raster::CodedRows coded = raster::code_rows(
          device_, runs, {*forms_.code, run_settings_.width, rows.width(), alone});
      const Index words = coded.words.size();
      piece.words = {device_, std::move(coded.words), words};
      piece.summaries = std::move(coded.layers);
      piece.code = forms_.code;
    } catch (const OutOfMemory&) {
      piece.code.reset();
    }
  }
  piece.has_runs = forms_.runs || !piece.code;
  if (piece.has_runs) {
    const Index starts = runs.starts.size();
    const Index count = runs.runs.size();
    piece.starts = {device_, std::move(runs.starts), starts};
    piece.runs = {device_, std::move(runs.runs), count};
  }
  return piece;
}

Band SliceRays::cast(Caster& caster, int first, int end, bool alone) const {
  const int sub_rows = run_settings_.sub_rows;
  raster::RunSettings settings = run_settings_;
  settings.alone = alone;
  Band band;
  band.first = first;
  band.end = end;
  band.first_row_ = first_row_;
  band.rows_ = view_.width / sub_rows;
  const auto to_runs = [&](Surfaces& surfaces) {
    raster::Runs runs =
        raster::make_runs(device_, surfaces.view(), surfaces.boundaries.size(), settings);
    surfaces.boundaries = {};
    const raster::Window& rays = surfaces.window;
    band.pieces_.push_back(
        send(std::move(runs), {rays.x0 / sub_rows, rays.x1 / sub_rows, rays.y0, rays.y1}, alone));
    band.bytes += surfaces.bytes;
  };
  caster.cast_all(projection_, {0, view_.width, first, end}, to_runs, sub_rows);
  return band;
}

}  // namespace dexel
