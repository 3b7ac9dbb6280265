#include "host/reconstruct/table.h"

#include <fmt/core.h>

#include <algorithm>

#include "host/support/input.h"

namespace dexel::reconstruct {

std::vector<std::filesystem::path> part_files(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> parts;
  std::vector<std::filesystem::path> sequences;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string extension = extension_of(entry.path());
    // macOS leaves a hidden "._part.step" beside each file that it copies.
    if (entry.is_directory() || entry.path().filename().string().starts_with('.')) {
      continue;
    }
    if (extension == ".step" || extension == ".stp") {
      parts.push_back(entry.path());
    } else if (extension == ".json") {
      sequences.push_back(entry.path());
    }
  }
  parts = parts.empty() ? sequences : parts;
  if (parts.empty()) {
    throw InputError(
        fmt::format("{}: {}", folder.string(),
                    error ? error.message() : "it holds no .step, .stp or .json file"));
  }
  std::ranges::sort(parts);
  return parts;
}

Row row_of(const std::vector<Entry>& entries) {
  Row row;
  row.parts = entries.size();
  const double share = 1 / static_cast<double>(entries.size());
  const auto count = [&](Score& score, double iou, bool exact) {
    score = {score.iou + iou * share, score.exact + (exact ? share : 0)};
  };
  std::vector<double> ious;
  double ratios = 0;
  int known = 0;
  for (const Entry& entry : entries) {
    for (size_t i = 0; i < kStepBudgets.size(); ++i) {
      Milestone reached;
      for (const Milestone& milestone : entry.history) {
        reached = milestone.steps <= kStepBudgets[i] ? milestone : reached;
      }
      count(row.at_budget[i], reached.iou, reached.exact);
    }
    count(row.final, entry.iou, entry.exact);
    ious.push_back(entry.iou);
    row.seconds += entry.seconds * share;
    if (entry.exact && entry.designed_extrudes.value_or(0) > 0) {
      ratios += static_cast<double>(entry.extrudes) / static_cast<double>(*entry.designed_extrudes);
      ++known;
    }
  }
  std::ranges::sort(ious);
  row.median_iou = (ious[(ious.size() - 1) / 2] + ious[ious.size() / 2]) / 2;
  row.conciseness = known > 0 ? std::optional(ratios / known) : std::nullopt;
  return row;
}

std::vector<std::string> table_lines(const std::vector<std::pair<std::string, Row>>& rows) {
  std::vector<std::string> lines{
      "                            at 20 steps    at 100 steps      at the end",
      "                  parts     IoU   exact     IoU   exact     IoU   exact  conciseness  "
      "seconds"};
  for (const auto& [label, row] : rows) {
    std::string line = fmt::format("{:<16} {:>6}", label, row.parts);
    for (const Score& score : {row.at_budget[0], row.at_budget[1], row.final}) {
      line += fmt::format("  {:.4f} {:>6.1f}%", score.iou, 100 * score.exact);
    }
    lines.push_back(fmt::format(
        "{}  {:>11}  {:>7.2f}", line,
        row.conciseness ? fmt::format("{:.3f}", *row.conciseness) : "unknown", row.seconds));
  }
  return lines;
}

}  // namespace dexel::reconstruct
