// The paper's measures over a folder of parts.
#pragma once

#include <filesystem>

#include "host/reconstruct/reconstruct.h"

namespace dexel::reconstruct {

inline constexpr std::array<int, 2> kStepBudgets{20, 100};

/// What became of one part.
struct Entry {
  std::string file;
  std::string error;  ///< If there is one, the part counts with an IoU of 0.
  bool exact = false;
  double iou = 0;
  size_t extrudes = 0;
  int steps = 0;
  std::vector<Milestone> history;
  std::optional<size_t> designed_extrudes;  ///< Of the person who made it, if known.
  double seconds = 0;
};

struct Score {
  double iou = 0;
  double exact = 0;  ///< A share.
};

struct Row {
  size_t parts = 0;
  std::array<Score, kStepBudgets.size()> at_budget{};
  Score final;
  double median_iou = 0;
  /// Extrudes over the designer's: the mean of the exact parts for which that is known.
  std::optional<double> conciseness;
  double seconds = 0;  ///< The mean.
};

/// The STEP files directly in the folder, sorted, or its sequences if it has none.
std::vector<std::filesystem::path> part_files(const std::filesystem::path& folder);

/// There must be an entry.
Row row_of(const std::vector<Entry>& entries);

/// The rows under their labels, as aligned lines.
std::vector<std::string> table_lines(const std::vector<std::pair<std::string, Row>>& rows);

}  // namespace dexel::reconstruct
