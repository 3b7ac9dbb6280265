// A model that follows its files and its parameters.
#pragma once

#include <atomic>
#include <future>
#include <map>

#include "host/model/model.h"
#include "host/view/parameters/parameters.h"

namespace dexel::view {

/// Loads on a thread of its own, so the window stays alive while OpenSCAD runs.
class LiveModel {
 public:
  struct Outcome {
    std::optional<Solid> solid;  ///< Unset after an error
    std::string error;
    std::vector<std::string> warnings;
  };

  /// Starts the first load.
  LiveModel(std::filesystem::path path, ModelOptions options);
  LiveModel(const LiveModel&) = delete;
  LiveModel& operator=(const LiveModel&) = delete;
  ~LiveModel();

  /// Returns a load that has ended. Otherwise starts one if a file or a parameter has changed.
  std::optional<Outcome> poll();
  bool is_loading() const { return loading_.valid(); }

  /// A changed value holds until the file gives that parameter a new one.
  std::vector<Parameter>& parameters() { return parameters_; }

 private:
  using Stamp = std::pair<std::filesystem::file_time_type, std::uintmax_t>;
  using Stamps = std::map<std::filesystem::path, Stamp>;

  struct Load {
    Outcome outcome;
    std::vector<std::filesystem::path> files;
  };

  Stamps current_stamps() const;
  std::vector<std::string> definitions() const;
  void read_parameters();
  void start_loading();
  Outcome finish_loading();

  std::filesystem::path path_;
  ModelOptions options_;
  std::vector<Parameter> parameters_;
  Stamps stamps_;  ///< As the files were when the last load began
  std::vector<std::string> loaded_definitions_;
  std::atomic<bool> is_cancelled_ = false;
  std::unique_ptr<Device> device_;
  std::future<Load> loading_;
};

}  // namespace dexel::view
