// Dexel's commands, run inside the calling program.
//
//   dexel::Session session;
//   dexel::Result result = session.run("slice", {"part.scad"}, {{"printer", "sl1s"},
//                                                               {"output", "part.sl1"}});
//   double layers = result.number("layers");
#pragma once

#include <concepts>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "array.h"
#include "error.h"

namespace dexel {

/// Such as "0.1.0".
const char* version();

/// A positional argument. A mesh stands for a MODEL file, and densities for `analyze`'s.
using Input = std::variant<std::filesystem::path, TriangleMesh, Array<float>>;

/// An option of the command, by its long name without the leading dashes: {"layer", 0.05}.
/// Give it again to repeat it.
struct Flag {
  using Value = std::variant<bool, std::int64_t, std::uint64_t, double, std::string>;

  Flag(std::string option, Value given) : name(std::move(option)), value(std::move(given)) {}
  template <std::same_as<std::filesystem::path> Path>
  Flag(std::string option, const Path& path) : Flag(std::move(option), path.string()) {}

  std::string name;
  Value value;
};

struct Result {
  std::string json;  ///< What the command prints with --json.
  std::map<std::string, AnyArray> arrays;

  /// A number of `json`, by its key or by a path such as "max/2". True is 1. Throws an InputError
  /// if there is none.
  double number(const std::string& key) const;

  /// Throws an InputError if there is no array of this name and type.
  template <class T>
  const Array<T>& array(const std::string& name) const {
    const auto found = arrays.find(name);
    if (found == arrays.end() || !std::holds_alternative<Array<T>>(found->second)) {
      throw InputError("the result has no array \"" + name + "\" of that type");
    }
    return std::get<Array<T>>(found->second);
  }
};

/// They may run on any thread. Each is called once at a time, but two different ones may overlap.
/// An exception from one ends the run and reaches the caller.
struct Callbacks {
  std::function<void(const std::string& text)> on_warning = nullptr;
  std::function<void(const std::string& task, std::int64_t done, std::int64_t total)> on_progress =
      nullptr;
  /// Takes the layers of `slice`, in order.
  std::function<void(int index, Array<std::uint8_t> image)> on_layer = nullptr;
};

struct SessionSettings {
  std::string device = "auto";  ///< "auto", "cuda" or "cpu"
  int threads = 0;              ///< 0 is one for each core.
  bool profile = false;         ///< Results then hold the session's time by named launch.
};

/// An open device, whose memory pool serves one run after another. One thread uses a session at a
/// time; several sessions may run at once.
class Session {
 public:
  explicit Session(const SessionSettings& settings = {});
  Session(Session&& other) noexcept;
  Session& operator=(Session&& other) noexcept;
  ~Session();

  /// Any command but `view`, `gym` and `batch`. Throws InputError where the program would exit with
  /// 2, and Error otherwise. Files appear whole or not at all.
  Result run(const std::string& command, std::vector<Input> inputs,
             const std::vector<Flag>& flags = {}, const Callbacks& callbacks = {});

  /// Makes the present run, or else the next, throw Interrupted. Safe in any thread and in a signal
  /// handler.
  void interrupt() noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace dexel
