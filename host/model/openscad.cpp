#include "host/model/openscad.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/wait.h>

#include <cstring>

#include "host/support/child_process.h"
#include "host/support/input.h"
#include "host/support/output.h"
#include "host/support/text.h"

namespace dexel {
namespace {

/// Keeps the lines of its output that are not echoes. Returns whether it succeeded.
bool run_openscad(Context& context, const std::vector<std::string>& command,
                  const std::filesystem::path& folder, const std::filesystem::path& standard_input,
                  std::vector<std::string>& messages) {
  constexpr std::size_t kMaxMessages = 1000;
  const Descriptor input(open(standard_input.c_str(), O_RDONLY | O_CLOEXEC));
  if (!input) {
    throw Error(fmt::format("cannot read {}: {}", standard_input.string(), std::strerror(errno)));
  }
  ChildProcess child(command, folder, {input.get(), ChildProcess::kLines, ChildProcess::kLines});
  if (child.start_error() != 0) {
    throw Error(
        fmt::format("cannot run {}, which .scad files need: {}. Install OpenSCAD, or set "
                    "OPENSCAD to its path",
                    command[0], std::strerror(child.start_error())));
  }
  for (std::vector<std::string> lines; child.receive(lines); lines.clear()) {
    context.progress("OpenSCAD", 0, 1);
    for (std::string& line : lines) {
      const bool wanted = messages.size() < kMaxMessages || line.starts_with("ERROR");
      if (wanted && !line.starts_with("ECHO:")) {
        messages.push_back(std::move(line));
      }
    }
  }
  const int status = child.wait();
  context.progress("OpenSCAD", 1, 1);
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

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
  const bool succeeded = run_openscad(context, command, model.parent_path(),
                                      decoded ? scratch / "decoded" : "/dev/null", messages);
  // On a full disk OpenSCAD succeeds with part of the model. This write then fails.
  write_file(scratch / "room", "?");
  if (std::filesystem::exists(scratch / "files")) {
    add_dependencies(read_bytes(scratch / "files"), files);
  }
  relay_messages(context, path.string(), messages, succeeded, !definitions.empty());
  return decode_text(context, read_bytes(scratch / "model.csg"), path.string());
}

}  // namespace dexel
