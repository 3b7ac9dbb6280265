// From the text of a .csg file to a solid.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "host/geometry/part.h"
#include "host/model/file_list.h"
#include "host/support/context.h"

namespace dexel {

struct CsgSource {
  std::string name;              ///< For messages.
  std::filesystem::path folder;  ///< Imports are relative to it.
  bool exact = false;            ///< See ModelOptions.
};

/// 3D Booleans stay nodes of the tree; everything else is computed, once for equal subtrees.
/// Imported files are added to `files`, and font files already there can be used by text.
Part evaluate_csg(Context& context, std::string_view text, const CsgSource& source,
                  FileList& files);

}  // namespace dexel
