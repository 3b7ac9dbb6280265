// Preloaded into a command, this counts the calls that change anything under FAULT_FOLDER, and
// makes FAULT happen before call number FAULT_AT:
//   kill, interrupt   SIGKILL or SIGINT to the command's process group
//   full              the disk is full from then on
// FAULT_STATE is a file of 8 zero bytes, through which the command's processes share the count.
// With FAULT_NFS, there are no unnamed files and no exchange of two names.
#undef _FORTIFY_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#define REAL(name) reinterpret_cast<decltype(&(name))>(dlsym(RTLD_NEXT, #name))

namespace {

struct State {
  std::atomic<int> calls;
  std::atomic<pid_t> group;
};

enum class Room { kNeeded, kSometimesNeeded, kNotNeeded };

std::string_view setting(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

State& state() {
  static State* const shared = [] {
    const int file = REAL(open)(setting("FAULT_STATE").data(), O_RDWR);
    auto* mapped = static_cast<State*>(
        mmap(nullptr, sizeof(State), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0));
    close(file);
    return mapped;
  }();
  return *shared;
}

[[gnu::constructor]] void note_first_group() {
  pid_t none = 0;
  state().group.compare_exchange_strong(none, getpgrp());
}

bool is_watched(const char* path) {
  return std::string_view(path).starts_with(setting("FAULT_FOLDER"));
}

bool is_watched(int file) {
  std::array<char, 32> link{};
  std::array<char, 4096> path{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", file);
  return readlink(link.data(), path.data(), path.size() - 1) > 0 && is_watched(path.data());
}

template <class Target>
bool fails(Target target, Room room) {
  if (!is_watched(target)) {
    return false;
  }
  const int call = ++state().calls;
  const int at = std::atoi(setting("FAULT_AT").data());
  const std::string_view fault = setting("FAULT");
  if (call == at && fault != "full") {
    killpg(state().group, fault == "kill" ? SIGKILL : SIGINT);
  }
  const bool is_refused =
      fault == "full" &&
      (room == Room::kNeeded ? call >= at : room == Room::kSometimesNeeded && call == at);
  errno = is_refused ? ENOSPC : errno;
  return is_refused;
}

bool is_like_nfs() {
  return !setting("FAULT_NFS").empty();
}

int open_watched(const char* path, int flags, va_list rest) {
  const bool is_unnamed = (flags & O_TMPFILE) == O_TMPFILE;
  const bool creates = is_unnamed || (flags & O_CREAT) != 0;
  if (is_unnamed && is_like_nfs()) {
    errno = EOPNOTSUPP;
    return -1;
  }
  if (creates && (is_unnamed || access(path, F_OK) != 0) && fails(path, Room::kNeeded)) {
    return -1;
  }
  return openat(AT_FDCWD, path, flags, creates ? va_arg(rest, mode_t) : 0);
}

}  // namespace

extern "C" {

int open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int file = open_watched(path, flags, rest);
  va_end(rest);
  return file;
}

[[gnu::alias("open")]] int open64(const char* path, int flags, ...);

ssize_t write(int file, const void* bytes, size_t size) {
  return fails(file, Room::kNeeded) ? -1 : syscall(SYS_write, file, bytes, size);
}

ssize_t writev(int file, const iovec* pieces, int count) {
  return fails(file, Room::kNeeded) ? -1 : syscall(SYS_writev, file, pieces, count);
}

ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
  return fails(file, Room::kNeeded) ? -1 : syscall(SYS_pwrite64, file, bytes, size, offset);
}

[[gnu::alias("pwrite")]] ssize_t pwrite64(int file, const void* bytes, size_t size, off_t offset);

int mkdir(const char* path, mode_t mode) noexcept {
  return access(path, F_OK) != 0 && fails(path, Room::kNeeded) ? -1 : mkdirat(AT_FDCWD, path, mode);
}

int linkat(int from_folder, const char* from, int to_folder, const char* to, int flags) noexcept {
  return fails(to, Room::kNeeded) ? -1 : REAL(linkat)(from_folder, from, to_folder, to, flags);
}

int rename(const char* from, const char* to) noexcept {
  return fails(to, Room::kSometimesNeeded) ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int renameat2(int from_folder, const char* from, int to_folder, const char* to,
              unsigned flags) noexcept {
  if (is_like_nfs()) {
    errno = EINVAL;
    return -1;
  }
  return fails(to, Room::kSometimesNeeded)
             ? -1
             : REAL(renameat2)(from_folder, from, to_folder, to, flags);
}

int rmdir(const char* path) noexcept {
  fails(path, Room::kNotNeeded);
  return unlinkat(AT_FDCWD, path, AT_REMOVEDIR);
}

int remove(const char* path) noexcept {
  fails(path, Room::kNotNeeded);
  return REAL(remove)(path);
}

}  // extern "C"
