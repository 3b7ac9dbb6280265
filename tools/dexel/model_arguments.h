// The MODEL argument with -D, --units and --exact, which several commands share.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "host/model/model.h"
#include "tools/dexel/options.h"

namespace dexel::cli {

class ModelArguments {
 public:
  enum class Count { kOne, kOptional, kSeveral };

  /// Adds the positional MODEL, so call it after any positional argument that comes before.
  Option& declare(Options& options, Count count = Count::kOne);

  /// Empty if an optional MODEL was not given. A mesh in memory has a made-up name.
  std::vector<std::filesystem::path> paths() const;
  ModelOptions options() const;

  /// The first model.
  Solid load(Context& context) const;
  std::vector<Solid> load_all(Context& context) const;

 private:
  Solid load(Context& context, const std::filesystem::path& path) const;

  std::optional<std::filesystem::path> single_;
  std::vector<std::filesystem::path> several_;
  std::map<std::filesystem::path, TriangleMesh> meshes_;
  std::vector<std::string> definitions_;
  std::optional<std::string> units_;
  bool exact_ = false;
};

}  // namespace dexel::cli
