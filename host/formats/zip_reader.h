#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>

namespace dexel {

/// Unpacks members of a zip archive, by libzip. That is loaded on first use, because it brings a
/// cryptography library along which would slow every start of the program.
class ZipReader {
 public:
  /// All reads together may unpack `max_bytes`.
  ZipReader(const std::filesystem::path& path, std::size_t max_bytes);
  ~ZipReader();

  /// Names are compared without regard to case or a leading slash.
  bool has(const std::string& name) const;
  std::string read(const std::string& name);

 private:
  struct Archive;
  std::unique_ptr<Archive> archive_;
  std::size_t max_bytes_;
  std::size_t unpacked_ = 0;
};

}  // namespace dexel
