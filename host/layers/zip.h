// Writes a zip file as a stream. libzip compresses on one thread and only when the archive closes,
// so it would hold every layer until the end.
#pragma once

#include <string>
#include <vector>

#include "host/support/output.h"

namespace dexel {

/// A piece of an entry, compressed on any thread.
struct Deflated {
  std::string bytes;
  std::uint64_t plain_size = 0;
  std::uint32_t crc = 0;
};

/// Pieces can be joined, as long as only the final one `is_last`.
Deflated deflate_piece(std::string_view plain, bool is_last = true);

class ZipWriter {
 public:
  explicit ZipWriter(const std::filesystem::path& path) : file_(path) {}

  void add(const std::string& name, std::string_view plain) { add(name, deflate_piece(plain)); }
  /// Starts an entry with its first, or only, piece.
  void add(const std::string& name, const Deflated& piece);
  /// Continues the latest entry, which may grow to 4 GiB.
  void append(const Deflated& piece);
  void commit();

 private:
  struct Entry {
    std::string name;
    std::uint64_t offset;
    std::uint64_t size;
    std::uint64_t plain_size;
    std::uint32_t crc;
  };

  static std::string common_fields(const Entry& entry);

  OutputFile file_;
  std::vector<Entry> entries_;
};

}  // namespace dexel
