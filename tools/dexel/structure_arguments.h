// What `optimize` and `analyze` share.
#pragma once

#include "host/optimize/analysis.h"
#include "tools/dexel/command.h"

namespace dexel::cli {

/// An option whose words stand for the values of an enumeration, in order. The first is the
/// default.
template <class Enum>
class Choice {
 public:
  Choice(std::initializer_list<std::string> words) : words_(words), word_(words_[0]) {}

  void declare(Options& options, const std::string& name, const std::string& help) {
    options.add(name, word_, help).choices(words_);
  }
  const std::string& word() const { return word_; }
  Enum value() const {
    return static_cast<Enum>(std::ranges::find(words_, word_) - words_.begin());
  }

 private:
  std::vector<std::string> words_;
  std::string word_;
};

struct StructureArguments {
  std::filesystem::path problem;
  Choice<optimize::SolverKind> solver = {"auto", "matrix-free", "assembled", "direct"};

  void declare(Options& options) {
    options.add("PROBLEM", problem, "The domain, material, supports and loads, as JSON").required();
    solver.declare(options, "--solver",
                   "Multigrid without or with an assembled matrix, or a sparse factorisation");
  }
};

inline void report_analysis(Report& report, const optimize::Analysis& analysis) {
  report.set("compliance", analysis.response.compliance);
  report.set("case_compliances", analysis.response.case_compliances);
  report.set("max_displacement_mm", analysis.max_displacement_mm);
  report.set("max_stress_mpa", analysis.max_stress_mpa);
  report.set("sampled_volume_fraction", analysis.sampled_volume_fraction);
}

}  // namespace dexel::cli
