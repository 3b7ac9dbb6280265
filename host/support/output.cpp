#include "host/support/output.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <random>
#include <vector>

#include "cuda/runtime/error.h"

namespace dexel {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kWriteBytes = 1 << 18;

/// A path that the user chose badly is bad input; a disk that is full or failing is not.
[[noreturn]] void fail_to_write(const fs::path& path, int code = errno) {
  const std::string text = fmt::format("cannot write {}: {}", path.string(), std::strerror(code));
  if (code == ENOSPC || code == EDQUOT || code == EIO || code == EFBIG) {
    throw Error(text);
  }
  throw InputError(text);
}

fs::path hidden_name_in(const fs::path& folder) {
  std::random_device random;
  return folder / fmt::format(".dexel-{:08x}{:08x}", random(), random());
}

/// Absolute and through any links, so that a link to the output stays a link.
fs::path resolve(const fs::path& path) {
  std::error_code error;
  if (path.empty()) {
    throw InputError("the output's name is empty");
  }
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path), error);
  if (error) {
    fail_to_write(path, error.value());
  }
  return resolved.has_filename() ? resolved : resolved.parent_path();
}

void write_all(const Descriptor& file, std::uint64_t offset, std::string_view bytes,
               const fs::path& path) {
  while (!bytes.empty()) {
    const ssize_t done = pwrite(file.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (done < 0 && errno != EINTR) {
      fail_to_write(path);
    }
    offset += std::max<ssize_t>(done, 0);
    bytes.remove_prefix(std::max<ssize_t>(done, 0));
  }
}

Descriptor create(const fs::path& path, const fs::path& shown) {
  Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  if (!file) {
    fail_to_write(shown);
  }
  return file;
}

/// Closing reports what a network file system could not store.
void check_stored(const Descriptor& file, const fs::path& path) {
  if (close(dup(file.get())) != 0) {
    fail_to_write(path);
  }
}

std::vector<fs::directory_entry> entries_of(const fs::path& folder) {
  return {fs::directory_iterator(folder), fs::directory_iterator()};
}

}  // namespace

OutputFile::OutputFile(const fs::path& path) : path_(resolve(path)) {
  struct stat earlier{};
  const bool exists = stat(path_.c_str(), &earlier) == 0;
  if (exists && !S_ISREG(earlier.st_mode)) {
    throw InputError(fmt::format("cannot write {}: it is a {}", path.string(),
                                 S_ISDIR(earlier.st_mode) ? "folder" : "device or a pipe"));
  }
  if (exists && access(path_.c_str(), W_OK) != 0) {
    fail_to_write(path);
  }
  if (access("/proc/self/fd", F_OK) == 0) {
    file_ = Descriptor(open(path_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666));
  }
  if (!file_) {
    temporary_ = hidden_name_in(path_.parent_path());
    file_ = create(temporary_, path);
  }
  if (exists) {
    fchmod(file_.get(), earlier.st_mode & 0777);
  }
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) {
    unlink(temporary_.c_str());
  }
}

void OutputFile::write(std::string_view bytes) {
  if (pending_.size() + bytes.size() < kWriteBytes) {
    pending_ += bytes;
    return;
  }
  flush();
  write_all(file_, flushed_, bytes, path_);
  flushed_ += bytes.size();
}

void OutputFile::write_at(std::uint64_t offset, std::string_view bytes) {
  flush();
  write_all(file_, offset, bytes, path_);
}

void OutputFile::flush() {
  write_all(file_, flushed_, pending_, path_);
  flushed_ += pending_.size();
  pending_.clear();
}

void OutputFile::commit() {
  flush();
  check_stored(file_, path_);
  if (temporary_.empty()) {
    temporary_ = hidden_name_in(path_.parent_path());
    const std::string handle = fmt::format("/proc/self/fd/{}", file_.get());
    if (linkat(AT_FDCWD, handle.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
      fail_to_write(path_);
    }
  }
  if (rename(temporary_.c_str(), path_.c_str()) != 0) {
    fail_to_write(path_);
  }
  temporary_.clear();
}

void write_file(const fs::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

OutputFolder::OutputFolder(const fs::path& path, IsOurs is_ours)
    : path_(resolve(path)), is_ours_(std::move(is_ours)) {
  const bool exists = fs::exists(path_);
  if (exists && !fs::is_directory(path_)) {
    throw InputError(fmt::format("cannot write the folder {}: it is a file", path.string()));
  }
  // Missing parents are made at commit(), so stage in the nearest folder that is there.
  fs::path nearest = path_;
  while (!fs::exists(nearest)) {
    nearest = nearest.parent_path();
  }
  staging_ = hidden_name_in(nearest);
  if (mkdir(staging_.c_str(), 0777) != 0) {
    fail_to_write(path);
  }
}

OutputFolder::~OutputFolder() {
  std::error_code ignored;
  fs::remove_all(staging_, ignored);
}

void OutputFolder::write(const std::string& name, std::string_view bytes) const {
  const Descriptor file = create(staged(name), path_ / name);
  write_all(file, 0, bytes, path_ / name);
  check_stored(file, path_ / name);
}

bool OutputFolder::is_replaced(const fs::directory_entry& entry) const {
  const std::string name = entry.path().filename();
  return !entry.is_directory() && (fs::exists(staged(name)) || (is_ours_ && is_ours_(name)));
}

/// Swaps the old folder for the new in one step, if nothing in it would be lost that way.
bool OutputFolder::exchange_whole() {
  std::error_code error;
  if (fs::equivalent(path_, ".", error)) {
    return false;
  }
  for (const fs::directory_entry& entry : entries_of(path_)) {
    if (entry.path() != staging_ && !is_replaced(entry)) {
      return false;
    }
  }
  const fs::path beside = hidden_name_in(path_.parent_path());
  if (rename(staging_.c_str(), beside.c_str()) != 0) {
    return false;
  }
  staging_ = beside;
  fs::permissions(staging_, fs::status(path_).permissions(), error);
  return renameat2(AT_FDCWD, staging_.c_str(), AT_FDCWD, path_.c_str(), RENAME_EXCHANGE) == 0;
}

void OutputFolder::commit() {
  if (!fs::exists(path_)) {
    std::error_code reported_by_rename;
    fs::create_directories(path_.parent_path(), reported_by_rename);
    if (rename(staging_.c_str(), path_.c_str()) != 0) {
      fail_to_write(path_);
    }
    return;
  }
  if (exchange_whole()) {
    return;
  }
  std::vector<fs::path> stale;
  for (const fs::directory_entry& entry : entries_of(path_)) {
    const bool rewritten = fs::exists(staged(entry.path().filename()));
    if (rewritten && entry.is_directory()) {
      fail_to_write(entry.path(), EISDIR);
    }
    if (!rewritten && is_replaced(entry)) {
      stale.push_back(entry.path());
    }
  }
  for (const fs::directory_entry& entry : entries_of(staging_)) {
    if (rename(entry.path().c_str(), (path_ / entry.path().filename()).c_str()) != 0) {
      fail_to_write(path_ / entry.path().filename());
    }
  }
  for (const fs::path& path : stale) {
    fs::remove(path);
  }
}

TemporaryFolder::TemporaryFolder() {
  std::string name = fs::temp_directory_path() / "dexel-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw Error(fmt::format("cannot make a temporary folder {}: {}", name, std::strerror(errno)));
  }
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace dexel
