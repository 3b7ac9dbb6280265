// --printer, and the flags that change its exposure and lift.
#pragma once

#include <optional>
#include <string>

#include "host/layers/printer.h"
#include "tools/dexel/options.h"

namespace dexel::cli {

class PrinterArguments {
 public:
  void declare(Options& options);

  /// `extension` is the output's: a setting that its format cannot hold gives a warning.
  std::optional<Printer> load(Context& context, const std::string& extension) const;

 private:
  std::optional<std::string> name_;
  std::optional<double> exposure_;
  std::optional<double> bottom_exposure_;
  std::optional<int> bottom_layers_;
  std::optional<int> transition_layers_;
  std::optional<double> rest_;
  std::optional<double> lift_;
  std::optional<double> lift_speed_;
  std::optional<double> retract_speed_;
};

}  // namespace dexel::cli
