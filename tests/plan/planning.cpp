#include "tests/plan/planning.h"

namespace dexel::plan {

SearchSettings quick_search() {
  SearchSettings settings;
  settings.effort = 0.1;
  return settings;
}

JobFiles example(const std::string& name) {
  JobFiles files;
  files.design = testing::source_file("examples/plan/" + name);
  return files;
}

Planned plan_files(const JobFiles& files, const SearchSettings& settings, Device& device) {
  Context context(device);
  Planned planned{read_job(context, files), {}, {}, {}};
  planned.search = search(context, planned.job, settings);
  planned.sawn = saw_plans(plans_json({planned.job, planned.search, {}, {}}), planned.job);
  planned.warnings = context.warnings();
  return planned;
}

Planned plan_list(const std::string& parts, const std::string& stock, JobFiles files,
                  const SearchSettings& settings) {
  const testing::Scratch scratch;
  files.design = scratch.write(parts.starts_with('{') ? "parts.json" : "parts.csv", parts);
  if (!stock.empty()) {
    files.stock = scratch.write("stock.csv", stock);
  }
  return plan_files(files, settings);
}

}  // namespace dexel::plan
