// Output that appears whole or not at all. Open it before the work, so that a path that cannot be
// written fails at once; until commit(), whatever was there before is untouched.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "host/support/descriptor.h"

namespace dexel {

/// Written without a name where the file system allows, so that even a kill leaves nothing.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  /// Replaces bytes that were written before.
  void write_at(std::uint64_t offset, std::string_view bytes);
  std::uint64_t size() const { return flushed_ + pending_.size(); }
  void commit();

 private:
  void flush();

  std::filesystem::path path_;
  std::filesystem::path temporary_;  ///< Empty while the file has no name.
  Descriptor file_;
  std::string pending_;
  std::uint64_t flushed_ = 0;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

/// A folder of files, gathered in a hidden folder until commit().
class OutputFolder {
 public:
  /// Tells by its name whether a file in an existing folder is output of an earlier run. Those go
  /// at commit(), even if this run writes fewer; all others stay.
  using IsOurs = std::function<bool(const std::string& name)>;

  explicit OutputFolder(const std::filesystem::path& path, IsOurs is_ours = nullptr);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  /// Threads may write different files at once.
  void write(const std::string& name, std::string_view bytes) const;
  /// Where another writer should put the file `name`.
  std::filesystem::path staged(const std::string& name) const { return staging_ / name; }
  void commit();

 private:
  bool is_replaced(const std::filesystem::directory_entry& entry) const;
  bool exchange_whole();

  std::filesystem::path path_;
  std::filesystem::path staging_;
  IsOurs is_ours_;
};

/// A scratch folder under the system's temporary folder, removed with all that it holds.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

}  // namespace dexel
