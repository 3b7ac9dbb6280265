#include "cuda/raster/row_codes.h"

#ifdef __CUDACC__
#include "cuda/raster/warp_coder.h"

namespace dexel::raster::gpu {

CodedRows code_rows(Device& device, const Runs& runs, CodeSettings settings) {
  const LayerRuns layers{runs.starts.data(), runs.runs.data(), settings};
  const Index rows = runs.starts.size() - 1;
  const Index groups_in_layer = divide_up(settings.rows, kGroupRows);
  Buffer<Run> token_buffer(device, LayerRuns::most_tokens(rows, runs.runs.size()));
  Buffer<CodeSummary> summary_buffer(device, rows / settings.rows);
  Buffer<GroupSummary> group_buffer(device, summary_buffer.size() * groups_in_layer);
  Buffer<std::uint64_t> used_buffer = zeros<std::uint64_t>(device, 1);
  Run* tokens = token_buffer.data();
  const Span<CodeSummary> summaries = summary_buffer;
  const Span<GroupSummary> groups = group_buffer;
  std::uint64_t* used = used_buffer.data();
  for_each_warp(device, "list tokens", groups.size(), [=] __device__(Index group) {
    const GroupSummary summary = WarpCoder(layers, group, tokens).list();
    if (lane() == 0) {
      groups[group] = summary;
    }
  });
  for_each_warp(device, "place tokens", summaries.size(), [=] __device__(Index layer) {
    const CodeSummary summary =
        place_groups(groups.subspan(layer * groups_in_layer, groups_in_layer), used);
    if (lane() == 0) {
      summaries[layer] = summary;
    }
  });

  CodedRows result{{}, download(device, summary_buffer)};
  Index size = 0;
  for (const CodeSummary& layer : result.layers) {
    size += static_cast<Index>(divide_up(layer.bits, 64));
  }
  result.words = zeros<std::uint64_t>(device, size);
  std::uint64_t* words = result.words.data();
  for_each_warp(device, "write tokens", groups.size(), [=] __device__(Index group) {
    const auto count = static_cast<std::uint32_t>(groups[group].tokens);
    WarpCoder(layers, group, tokens).write(groups[group].bits, count, words);
  });
  return result;
}

}  // namespace dexel::raster::gpu
#else
#include "cuda/raster/layer_coder.h"

namespace dexel::raster {

CodedRows cpu::code_rows(Device& device, const Runs& runs, CodeSettings settings) {
  const LayerRuns layers{runs.starts.data(), runs.runs.data(), settings};
  const Index rows = runs.starts.size() - 1;
  CodedRows result{{}, std::vector<CodeSummary>(rows / settings.rows)};
  Index size = 0;
  const std::uint32_t* start = layers.starts;
  for (CodeSummary& layer : result.layers) {
    layer.first_word = size;
    size += LayerCoder::most_words(settings, start[settings.rows] - start[0]);
    start += settings.rows;
  }
  result.words = Buffer<std::uint64_t>(device, size);
  Buffer<Run> token_buffer(device, LayerRuns::most_tokens(rows, runs.runs.size()));
  Run* tokens = token_buffer.data();
  std::uint64_t* words = result.words.data();
  CodeSummary* summaries = result.layers.data();
  const auto code = [=](Index layer) {
    Run* scratch = tokens + (settings.alone ? 0 : layers.token_place(layer * settings.rows));
    summaries[layer] = LayerCoder(layers, layer, scratch)
                           .code(words, static_cast<Index>(summaries[layer].first_word));
  };
  for_each(device, "code rows", std::ssize(result.layers), code, settings.alone ? INT64_MAX : 1);
  return result;
}

CodeSummary code_rows_on_host(std::span<const std::span<const Run>> rows, RowCode code, int width,
                              std::vector<std::uint64_t>& words) {
  std::vector<std::uint32_t> starts = {0};
  std::vector<Run> runs;
  for (const std::span<const Run> row : rows) {
    runs.insert(runs.end(), row.begin(), row.end());
    starts.push_back(static_cast<std::uint32_t>(runs.size()));
  }
  const CodeSettings settings{code, width, static_cast<int>(rows.size())};
  std::vector<Run> tokens(cpu::LayerRuns::most_tokens(settings.rows, std::ssize(runs)));
  words.resize(cpu::LayerCoder::most_words(settings, std::ssize(runs)));
  return cpu::LayerCoder({starts.data(), runs.data(), settings}, 0, tokens.data())
      .code(words.data(), 0);
}

}  // namespace dexel::raster
#endif
