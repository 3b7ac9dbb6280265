// Runs of `dexel` that read text files, and the ways in which those files and runs can differ.
#pragma once

#include <map>
#include <ostream>
#include <string>
#include <vector>

namespace dexel::testing {

/// Texts by name.
using Files = std::map<std::string, std::string>;

/// In file names, arguments and texts, "STEM" stands for a word that a form may choose.
struct Job {
  std::string name;
  std::string arguments;  ///< Separated by spaces. Inputs are in in/, and outputs go to out/.
  Files files;
};

std::vector<Job> text_jobs();

/// How the files are saved, and the program started.
struct Form {
  std::string (*encode)(const std::string& utf8) = nullptr;
  std::string stem = "plainstem";
  std::vector<std::string> environment{};
};

struct Result {
  int code = 0;
  std::string messages;
  /// The JSON report without its timings, and every file that was written.
  Files outputs;
};

Result run_job(const Job& job, const Form& form);

inline void PrintTo(const Job& job, std::ostream* out) {
  *out << job.name;
}

}  // namespace dexel::testing
