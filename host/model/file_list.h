#pragma once

#include <algorithm>
#include <filesystem>
#include <vector>

namespace dexel {

/// Gathers the files that a model depends on: absolute, and each once.
class FileList {
 public:
  explicit FileList(std::vector<std::filesystem::path>& paths) : paths_(paths) {}

  void add(const std::filesystem::path& path) {
    if (path.empty()) {
      return;
    }
    const std::filesystem::path whole = std::filesystem::absolute(path).lexically_normal();
    if (std::ranges::find(paths_, whole) == paths_.end()) {
      paths_.push_back(whole);
    }
  }

  const std::vector<std::filesystem::path>& paths() const { return paths_; }

 private:
  std::vector<std::filesystem::path>& paths_;
};

}  // namespace dexel
