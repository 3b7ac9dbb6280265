#include "host/model/openscad.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>

#include "host/support/descriptor.h"
#include "host/support/input.h"
#include "host/support/output.h"
#include "host/support/text.h"

namespace dexel {
namespace {

/// A child process whose output we read. It is killed if we stop early.
class Child {
 public:
  Child(std::vector<std::string> command, const std::filesystem::path& folder,
        const std::filesystem::path& standard_input) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) {
      throw Error("cannot open a pipe to OpenSCAD");
    }
    output_ = Descriptor(ends[0]);
    const Descriptor input(ends[1]);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, standard_input.c_str(), O_RDONLY, 0);
    posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
    posix_spawn_file_actions_adddup2(&actions, input.get(), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, input.get(), STDERR_FILENO);
    std::vector<char*> argv(command.size() + 1);
    for (std::size_t i = 0; i < command.size(); ++i) {
      argv[i] = command[i].data();
    }
    const int error = posix_spawnp(&id_, argv[0], &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) {
      throw Error(
          fmt::format("cannot run {}, which .scad files need: {}. Install OpenSCAD, or set "
                      "OPENSCAD to its path",
                      command[0], std::strerror(error)));
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (id_ == 0) {
      return;
    }
    kill(id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }

  /// Reads to the end, keeping the lines that are not echoes. Returns whether the child succeeded.
  bool finish(Context& context, std::vector<std::string>& lines) {
    constexpr std::size_t kMaxLines = 1000;
    constexpr int kPollMilliseconds = 100;
    std::string line;
    std::array<char, 4096> buffer{};
    while (true) {
      pollfd waiting{output_.get(), POLLIN, 0};
      const int ready = poll(&waiting, 1, kPollMilliseconds);
      context.progress("OpenSCAD", 0, 1);
      if (ready <= 0) {
        continue;
      }
      const ssize_t got = read(output_.get(), buffer.data(), buffer.size());
      if (got == 0 || (got < 0 && errno != EINTR)) {
        break;
      }
      for (const char c : std::string_view(buffer.data(), std::max<ssize_t>(got, 0))) {
        if (c != '\n') {
          line += c;
          continue;
        }
        const bool wanted = lines.size() < kMaxLines || line.starts_with("ERROR");
        if (wanted && !line.starts_with("ECHO:")) {
          lines.push_back(line);
        }
        line.clear();
      }
    }
    int status = 0;
    while (waitpid(id_, &status, 0) < 0 && errno == EINTR) {
    }
    id_ = 0;
    context.progress("OpenSCAD", 1, 1);
    return WIFEXITED(status) && WEXITSTATUS(status) == 0;
  }

 private:
  pid_t id_ = 0;
  Descriptor output_;
};

void check_definition(const std::string& definition) {
  const std::size_t equals = definition.find('=');
  const std::string name = to_lower(trim(std::string_view(definition).substr(0, equals)));
  if (equals == std::string::npos || name.empty() ||
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_$") != std::string::npos) {
    throw InputError(fmt::format("-D takes name=value, not \"{}\"", definition));
  }
}

/// A make rule: the target, then one file a line, with a backslash before each space.
void add_dependencies(const std::string& rule, FileList& files) {
  for (std::string_view line : split(rule, '\n')) {
    if (!line.starts_with('\t') || line.ends_with("<stdin>")) {
      continue;
    }
    if (line.ends_with(" \\")) {
      line.remove_suffix(2);
    }
    std::string name(trim(line));
    for (auto at = name.find("\\ "); at != std::string::npos; at = name.find("\\ ", at)) {
      name.erase(at, 1);
    }
    files.add(name);
  }
}

void relay_messages(Context& context, const std::string& source,
                    const std::vector<std::string>& lines, bool succeeded, bool has_definitions) {
  constexpr int kMaxWarnings = 20;
  int warnings = 0;
  for (const std::string& line : lines) {
    if (line.starts_with("ERROR: ")) {
      const bool may_be_ours = has_definitions && line.find("Parser error") != std::string::npos;
      throw InputError(
          fmt::format("{}: OpenSCAD: {}{}", source, line.substr(7),
                      may_be_ours ? " (a line past the file's end is a -D value)" : ""));
    }
    if (line.starts_with("WARNING: ") && ++warnings <= kMaxWarnings) {
      context.warn(fmt::format("{}: OpenSCAD: {}", source, line.substr(9)));
    }
  }
  if (!succeeded) {
    throw InputError(fmt::format("{}: OpenSCAD failed: {}", source,
                                 lines.empty() ? "it gave no reason" : lines.back()));
  }
}

/// A path is made absolute, because the program starts in the model's folder.
std::string openscad_program() {
  const char* const chosen = std::getenv("OPENSCAD");
  const std::filesystem::path program = chosen != nullptr && *chosen != '\0' ? chosen : "openscad";
  return program.has_parent_path() ? std::filesystem::absolute(program) : program;
}

}  // namespace

std::string flatten_scad(Context& context, const std::filesystem::path& path,
                         const std::vector<std::string>& definitions, FileList& files) {
  const auto stage = context.stage("openscad");
  const std::filesystem::path model = std::filesystem::absolute(path);
  const TemporaryFolder folder;
  const std::filesystem::path scratch = std::filesystem::absolute(folder.path());
  // OpenSCAD misreads byte-order marks, UTF-16 and lone CRs. It gets such a file decoded, on its
  // standard input, and then looks for other files in its working folder.
  std::string bytes = read_bytes(path);
  const std::string text = decode_text(context, bytes, path.string());
  std::erase(bytes, '\r');
  const bool decoded = bytes != text;
  if (decoded) {
    write_file(scratch / "decoded", text);
  }
  // Without --render, $preview would be true.
  std::vector<std::string> command{
      openscad_program(), "--render=true", "-o", scratch / "model.csg", "-d", scratch / "files"};
  for (const std::string& definition : definitions) {
    check_definition(definition);
    command.insert(command.end(), {"-D", definition});
  }
  command.push_back(decoded ? "-" : model.string());
  std::vector<std::string> messages;
  const bool succeeded =
      Child(std::move(command), model.parent_path(), decoded ? scratch / "decoded" : "/dev/null")
          .finish(context, messages);
  // On a full disk OpenSCAD succeeds with part of the model. This write then fails.
  write_file(scratch / "room", "?");
  if (std::filesystem::exists(scratch / "files")) {
    add_dependencies(read_bytes(scratch / "files"), files);
  }
  relay_messages(context, path.string(), messages, succeeded, !definitions.empty());
  return decode_text(context, read_bytes(scratch / "model.csg"), path.string());
}

}  // namespace dexel
