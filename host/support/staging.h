// Where unfinished output waits, and how several finished files take their places together.
#pragma once

#include <cerrno>
#include <filesystem>
#include <string_view>
#include <utility>
#include <vector>

namespace dexel {

/// A path that the user chose badly is an InputError; a disk that is full or failing is an Error.
[[noreturn]] void fail_to_write(const std::filesystem::path& path, int code = errno);

/// Makes a hidden, empty folder in `folder`. Returns an empty path and sets errno if it cannot.
std::filesystem::path make_staging(const std::filesystem::path& folder, unsigned mode = 0777);

/// With all that it holds. An empty path is ignored.
void remove_staging(const std::filesystem::path& staging);

/// Removes what killed runs left in `folder`.
void clear_stagings(const std::filesystem::path& folder);

/// Whether `path` is the hidden folder in which all of this user's stagings lie.
bool holds_stagings(const std::filesystem::path& path);

/// Owns what make_staging() made.
class Staging {
 public:
  /// `shown` is the output, for messages.
  Staging(const std::filesystem::path& folder, const std::filesystem::path& shown);
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;
  ~Staging() { remove_staging(path_); }

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// One file's way into a staging folder, or out of one.
struct Move {
  std::filesystem::path staged;
  std::filesystem::path place;
};

/// Takes `leaving` from their places and then puts `arriving` in theirs, so that old and new files
/// never stand together. After an error all are back where they were. A process of its own does
/// this, and finishes even if the caller is killed.
void move_together(const std::vector<Move>& leaving, const std::vector<Move>& arriving);

/// write_file() for files that belong together: all of them are replaced, or none.
void write_files(const std::vector<std::pair<std::filesystem::path, std::string_view>>& files);

}  // namespace dexel
