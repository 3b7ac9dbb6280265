// A staging folder is FOLDER/.dexel-USER/MACHINE-PROCESS-RANDOM. Its name tells a later run whether
// its maker is gone, and the level above saves that run from listing a FOLDER of a million files.
#include "host/support/staging.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <map>
#include <random>

#include "host/support/child_process.h"
#include "host/support/descriptor.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

namespace fs = std::filesystem;

/// Nothing tells whether a run on another machine is still going.
constexpr std::chrono::days kLongestRun(30);

std::string start_of(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string text(128, '\0');
  text.resize(std::max<ssize_t>(read(file.get(), text.data(), text.size()), 0));
  return text;
}

/// The same for all processes that know each other by the same numbers.
const std::string& machine_name() {
  static const std::string name = [] {
    std::error_code unknown;
    const std::string boot = start_of("/proc/sys/kernel/random/boot_id");
    const std::string space = fs::read_symlink("/proc/self/ns/pid", unknown);
    const std::size_t hash =
        boot.empty() ? std::random_device()() : std::hash<std::string>()(boot + space);
    return fmt::format("{:016x}-", hash);
  }();
  return name;
}

std::string holder_name() {
  return fmt::format(".dexel-{}", geteuid());
}

bool has_ended(pid_t process) {
  if (kill(process, 0) != 0) {
    return errno == ESRCH;
  }
  return start_of(fmt::format("/proc/{}/stat", process)).find(") Z ") != std::string::npos;
}

bool is_abandoned(const fs::path& staging) {
  const std::string name = staging.filename();
  if (!name.starts_with(machine_name())) {
    std::error_code error;
    const auto written = fs::last_write_time(staging, error);
    return !error && fs::file_time_type::clock::now() - written > kLongestRun;
  }
  const pid_t maker = std::atoi(name.c_str() + machine_name().size());
  if (maker <= 0 || maker == getpid() || !has_ended(maker)) {
    return false;
  }
  // move_together() may be finishing for it. That takes a moment, and must end before we write.
  const Descriptor folder(open(staging.c_str(), O_RDONLY | O_CLOEXEC));
  flock(folder.get(), LOCK_EX);
  return true;
}

void clear_abandoned(const fs::path& holder) {
  std::error_code error;
  for (fs::directory_iterator entry(holder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (is_abandoned(entry->path())) {
      std::error_code ignored;
      fs::remove_all(entry->path(), ignored);
    }
  }
}

/// In a shared folder, another user could have put something of theirs under the holder's name.
/// A file system without owners, such as FAT, gives everything to the owner of the folder.
bool is_trusted(const fs::path& holder, const struct stat& status) {
  struct stat folder{};
  return S_ISDIR(status.st_mode) &&
         (status.st_uid == geteuid() ||
          (stat(holder.parent_path().c_str(), &folder) == 0 && status.st_uid == folder.st_uid));
}

using Renames = std::vector<std::pair<const char*, const char*>>;

struct RenamesOutcome {
  std::size_t failed_step = 0;
  int error = 0;
};

/// Makes only system calls, as the child of a program with threads must.
RenamesOutcome rename_all_or_none(const Renames& renames) {
  for (std::size_t step = 0; step < renames.size(); ++step) {
    if (rename(renames[step].first, renames[step].second) != 0) {
      const RenamesOutcome outcome{step, errno};
      while (step-- > 0) {
        rename(renames[step].second, renames[step].first);
      }
      return outcome;
    }
  }
  return {};
}

/// In a session of its own, which a signal to the terminal's or a batch job's group does not reach.
RenamesOutcome rename_in_child(const Renames& renames) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0) {
    return rename_all_or_none(renames);
  }
  const Descriptor answers(ends[0]);
  const Descriptor answering(ends[1]);
  // Unlike fork(), this does not make libraries shut down their threads.
  const pid_t child = _Fork();
  if (child < 0) {
    return rename_all_or_none(renames);
  }
  RenamesOutcome outcome;
  if (child == 0) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, nullptr);
    setsid();
    outcome = rename_all_or_none(renames);
    _exit(write(answering.get(), &outcome, sizeof(outcome)) < 0 ? 1 : 0);
  }
  wait_for_process(child);
  if (read(answers.get(), &outcome, sizeof(outcome)) != sizeof(outcome)) {
    throw Error("stopped while moving the output into place, so files may be missing");
  }
  return outcome;
}

}  // namespace

void fail_to_write(const fs::path& path, int code) {
  const std::string text = fmt::format("cannot write {}: {}", path.string(), std::strerror(code));
  if (code == ENOSPC || code == EDQUOT || code == EIO || code == EFBIG) {
    throw Error(text);
  }
  throw InputError(text);
}

fs::path make_staging(const fs::path& folder, unsigned mode) {
  std::random_device random;
  const std::string name =
      fmt::format("{}{}-{:08x}{:08x}", machine_name(), getpid(), random(), random());
  const fs::path holder = folder / holder_name();
  // Other runs remove the holder whenever they leave it empty.
  for (int attempt = 0; attempt < 100; ++attempt) {
    const bool is_new = mkdir(holder.c_str(), 0700) == 0;
    if (!is_new && errno != EEXIST) {
      return {};
    }
    struct stat status{};
    if (lstat(holder.c_str(), &status) != 0) {
      continue;
    }
    if (!is_trusted(holder, status)) {
      if (is_new) {
        rmdir(holder.c_str());
      }
      break;
    }
    if (mkdir((holder / name).c_str(), mode) == 0) {
      return holder / name;
    }
    if (const int error = errno; error != ENOENT && error != ESTALE) {
      rmdir(holder.c_str());
      errno = error;
      return {};
    }
  }
  const fs::path alone = folder / (".dexel-" + name);
  return mkdir(alone.c_str(), mode) == 0 ? alone : fs::path();
}

void remove_staging(const fs::path& staging) {
  if (staging.empty()) {
    return;
  }
  std::error_code ignored;
  fs::remove_all(staging, ignored);
  if (holds_stagings(staging.parent_path())) {
    rmdir(staging.parent_path().c_str());
  }
}

bool holds_stagings(const fs::path& path) {
  return path.filename() == holder_name();
}

void clear_stagings(const fs::path& folder) {
  const fs::path holder = folder / holder_name();
  if (struct stat status{}; lstat(holder.c_str(), &status) == 0 && is_trusted(holder, status)) {
    clear_abandoned(holder);
    rmdir(holder.c_str());
  }
}

Staging::Staging(const fs::path& folder, const fs::path& shown) : path_(make_staging(folder)) {
  if (path_.empty()) {
    fail_to_write(shown);
  }
}

void move_together(const std::vector<Move>& leaving, const std::vector<Move>& arriving) {
  Renames renames;
  std::vector<const Move*> moves;
  for (const Move& move : leaving) {
    renames.emplace_back(move.place.c_str(), move.staged.c_str());
    moves.push_back(&move);
  }
  for (const Move& move : arriving) {
    renames.emplace_back(move.staged.c_str(), move.place.c_str());
    moves.push_back(&move);
  }
  // The child inherits these locks, which keep later runs from clearing what it is moving.
  std::map<fs::path, Descriptor> locks;
  for (const Move* move : moves) {
    if (const auto [lock, is_new] = locks.try_emplace(move->staged.parent_path()); is_new) {
      lock->second = Descriptor(open(lock->first.c_str(), O_RDONLY | O_CLOEXEC));
      flock(lock->second.get(), LOCK_SH);
    }
  }
  if (const RenamesOutcome outcome = rename_in_child(renames); outcome.error != 0) {
    fail_to_write(moves[outcome.failed_step]->place, outcome.error);
  }
}

}  // namespace dexel
