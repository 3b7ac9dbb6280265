#include "host/support/output.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <list>
#include <vector>

#include "host/support/staging.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kWriteBytes = 1 << 18;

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

/// Whether another run is about to put files in the folder that `holder` is in.
bool holds_another(const fs::path& holder, const fs::path& ours) {
  std::error_code error;
  fs::directory_iterator entry(holder, error);
  while (!error && entry != fs::directory_iterator() && entry->path() == ours) {
    entry.increment(error);
  }
  return error || entry != fs::directory_iterator();
}

fs::path nearest_existing(fs::path path) {
  while (!fs::exists(path)) {
    path = path.parent_path();
  }
  return path;
}

/// A name for the unfinished `path`, alone in a staging folder.
fs::path staged_name(const fs::path& path, const fs::path& shown) {
  const fs::path staging = make_staging(path.parent_path());
  if (staging.empty()) {
    fail_to_write(shown);
  }
  return staging / "new";
}

/// Makes what is missing of `folder`, and takes it back unless something is put there.
class MadeParents {
 public:
  explicit MadeParents(const fs::path& folder)
      : folder_(folder), existing_(nearest_existing(folder)) {
    fs::create_directories(folder, error_);
  }
  MadeParents(const MadeParents&) = delete;
  MadeParents& operator=(const MadeParents&) = delete;
  ~MadeParents() {
    for (fs::path made = folder_; made != existing_; made = made.parent_path()) {
      rmdir(made.c_str());
    }
  }
  int error() const { return error_.value(); }

 private:
  fs::path folder_;
  fs::path existing_;
  std::error_code error_;
};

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
  clear_stagings(path_.parent_path());
  if (access("/proc/self/fd", F_OK) == 0) {
    file_ = Descriptor(open(path_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666));
  }
  if (!file_) {
    temporary_ = staged_name(path_, path);
    try {
      file_ = create(temporary_, path);
    } catch (const Error&) {
      remove_staging(temporary_.parent_path());
      throw;
    }
  }
  if (exists) {
    fchmod(file_.get(), earlier.st_mode & 0777);
  }
}

OutputFile::~OutputFile() {
  // NFS keeps a name for a file that is removed while open.
  file_ = Descriptor();
  remove_staging(temporary_.parent_path());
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
    temporary_ = staged_name(path_, path_);
    const std::string handle = fmt::format("/proc/self/fd/{}", file_.get());
    if (linkat(AT_FDCWD, handle.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
      fail_to_write(path_);
    }
  }
  if (rename(temporary_.c_str(), path_.c_str()) != 0) {
    fail_to_write(path_);
  }
  remove_staging(std::exchange(temporary_, {}).parent_path());
}

void write_file(const fs::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

void write_files(const std::vector<std::pair<fs::path, std::string_view>>& files) {
  if (files.size() == 1) {
    return write_file(files[0].first, files[0].second);
  }
  std::list<Staging> stagings;
  std::vector<Move> leaving;
  std::vector<Move> arriving;
  for (const auto& [path, bytes] : files) {
    const OutputFile writable(path);
    const fs::path place = resolve(path);
    const fs::path& staging = stagings.emplace_back(place.parent_path(), path).path();
    const Descriptor file = create(staging / "new", path);
    write_all(file, 0, bytes, path);
    check_stored(file, path);
    arriving.push_back({staging / "new", place});
    if (struct stat earlier{}; stat(place.c_str(), &earlier) == 0) {
      fchmod(file.get(), earlier.st_mode & 0777);
      leaving.push_back({staging / "old", place});
    }
  }
  move_together(leaving, arriving);
}

OutputFolder::OutputFolder(const fs::path& path, IsOurs is_ours)
    : path_(resolve(path)), is_ours_(std::move(is_ours)) {
  const bool exists = fs::exists(path_);
  if (exists && !fs::is_directory(path_)) {
    throw InputError(fmt::format("cannot write the folder {}: it is a file", path.string()));
  }
  // Missing parents are made at commit(), so stage in the nearest folder that is there. An earlier
  // run may have found fewer of them.
  const fs::path nearest = nearest_existing(path_);
  for (fs::path above; const fs::path& part : nearest) {
    clear_stagings(above /= part);
  }
  staging_ = make_staging(nearest);
  if (staging_.empty()) {
    fail_to_write(path);
  }
}

OutputFolder::~OutputFolder() {
  remove_staging(staging_);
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
    if (holds_stagings(entry.path()) ? holds_another(entry.path(), staging_)
                                     : entry.path() != staging_ && !is_replaced(entry)) {
      return false;
    }
  }
  const fs::path beside = make_staging(path_.parent_path());
  if (beside.empty() || rename(staging_.c_str(), beside.c_str()) != 0) {
    remove_staging(beside);
    return false;
  }
  remove_staging(std::exchange(staging_, beside));
  fs::permissions(staging_, fs::status(path_).permissions(), error);
  return renameat2(AT_FDCWD, staging_.c_str(), AT_FDCWD, path_.c_str(), RENAME_EXCHANGE) == 0;
}

void OutputFolder::commit() {
  if (!fs::exists(path_)) {
    const MadeParents parents(path_.parent_path());
    if (parents.error() != 0) {
      fail_to_write(path_, parents.error());
    }
    if (rename(staging_.c_str(), path_.c_str()) == 0) {
      return remove_staging(std::exchange(staging_, {}));
    }
    // Another run may just have made the folder.
    if (errno != ENOTEMPTY && errno != EEXIST) {
      fail_to_write(path_);
    }
  }
  if (!exchange_whole()) {
    const Staging earlier(path_, path_);
    std::vector<Move> leaving;
    std::vector<Move> arriving;
    for (const fs::directory_entry& entry : entries_of(path_)) {
      if (is_replaced(entry)) {
        leaving.push_back({earlier.path() / entry.path().filename(), entry.path()});
      } else if (fs::exists(staged(entry.path().filename()))) {
        fail_to_write(entry.path(), EISDIR);
      }
    }
    for (const fs::directory_entry& entry : entries_of(staging_)) {
      arriving.push_back({entry.path(), path_ / entry.path().filename()});
    }
    move_together(leaving, arriving);
  }
  remove_staging(std::exchange(staging_, {}));
}

TemporaryFolder::TemporaryFolder() {
  const fs::path system_folder = fs::temp_directory_path();
  clear_stagings(system_folder);
  path_ = make_staging(system_folder, 0700);
  if (path_.empty()) {
    throw Error(fmt::format("cannot make a temporary folder in {}: {}", system_folder.string(),
                            std::strerror(errno)));
  }
}

TemporaryFolder::~TemporaryFolder() {
  remove_staging(path_);
}

}  // namespace dexel
