#include "host/gym/generate.h"

#include <fmt/core.h>

#include "host/brep/modeler_pool.h"
#include "host/gym/design_builder.h"
#include "host/sequence/gallery.h"
#include "host/support/output.h"
#include "tools/dexel/command.h"

namespace dexel::cli {
namespace {

class GenerateCommand final : public Command {
 public:
  About about() const override {
    return {"generate",
            "Write random sketch-and-extrude designs as Gallery sequences, for training",
            "dexel generate mechanical --count 1000 -o parts/\n"
            "dexel generate semi-synthetic --data train/ --count 1000 -o mixed/"};
  }

  void declare(Options& options) override {
    options.add("KIND", kind_, "Rectangles and circles, a data set's sketches, or machine parts")
        .choices({"synthetic", "semi-synthetic", "mechanical"})
        .required();
    options.add("-o,--output", output_, "The folder for the designs").required();
    options.add("--count", count_, "How many designs").range(1, 1e7);
    options.add("--seed", seed_, "One seed gives one set of designs");
    options.add("--data", data_, "For semi-synthetic: a folder of Gallery sequences");
    options
        .add("--min-extrudes", least_extrudes_,
             "For semi-synthetic: follow only designs with at least so many extrudes (default: 1)")
        .range(1, cad::kMaxExtrudes);
  }

  void run(Context& context, Report& report) override {
    if (kind_ == "semi-synthetic" ? !data_ : data_ || least_extrudes_) {
      throw InputError(
          "semi-synthetic designs need --data, and only they take it and --min-extrudes");
    }
    const std::string prefix = fmt::format("{}_{}_", kind_, seed_);
    OutputFolder folder(output_, [&](const std::string& name) {
      return name.starts_with(prefix) && name.ends_with(".json");
    });
    std::optional<cad::Recombiner> recombiner;
    if (data_) {
      recombiner.emplace(read_data_set(context), least_extrudes_.value_or(1));
    }
    cad::Dice dice(seed_);
    std::vector<uint64_t> seeds(count_);
    std::ranges::generate(seeds, [&] { return dice.seed(); });
    std::atomic<Index> extrudes = 0;
    std::atomic<Index> faces = 0;
    const auto stage = context.stage("generate");
    cad::for_each_with_modeler(
        context, "generate", count_, cad::kDefaultModelerSeconds,
        [&](cad::Modeler& modeler, Index i) {
          const cad::Sequence design = recombiner ? recombiner->design(modeler, seeds[i])
                                       : kind_ == "synthetic"
                                           ? cad::synthetic_design(modeler, seeds[i])
                                           : cad::mechanical_design(modeler, seeds[i]);
          folder.write(fmt::format("{}{:07}.json", prefix, i), cad::sequence_text(design));
          extrudes += std::ssize(design.extrudes);
          faces += design.recorded.faces.value_or(0);
        });
    folder.commit();
    const double mean_extrudes = static_cast<double>(extrudes) / count_;
    const double mean_faces = static_cast<double>(faces) / count_;
    report.set("designs", count_);
    report.set("mean_extrudes", mean_extrudes);
    report.set("mean_faces", mean_faces);
    report.say(
        fmt::format("Wrote {} designs to {}, with {:.1f} extrudes and {:.1f} faces on average",
                    count_, output_.string(), mean_extrudes, mean_faces));
  }

 private:
  std::vector<cad::Sequence> read_data_set(Context& context) const {
    const auto stage = context.stage("read");
    std::vector<cad::Sequence> sequences;
    for (const std::filesystem::path& path : cad::sequence_files(*data_)) {
      context.device().throw_if_interrupted();
      try {
        sequences.push_back(cad::read_sequence(context, path));
      } catch (const InputError& error) {
        context.warn(fmt::format("left out {}", error.what()));
      }
    }
    return sequences;
  }

  std::string kind_;
  std::filesystem::path output_;
  int count_ = 100;
  uint64_t seed_ = 1;
  std::optional<std::filesystem::path> data_;
  std::optional<int> least_extrudes_;
};

}  // namespace

std::unique_ptr<Command> generate_command() {
  return std::make_unique<GenerateCommand>();
}

}  // namespace dexel::cli
