#include <fmt/core.h>

#include "host/agent/examples.h"
#include "host/agent/trainer.h"
#include "host/brep/load.h"
#include "host/support/output.h"
#include "tools/dexel/command.h"

namespace dexel::cli {
namespace {

class TrainCommand final : public Command {
 public:
  About about() const override {
    return {"train", "Train an agent for `reconstruct` to imitate recorded designs",
            "dexel train designs/ --agent gat -o gat.weights\n"
            "dexel train real/ synthetic/ -o gcn.weights --checkpoint gcn.checkpoint --resume"};
  }

  void declare(Options& options) override {
    options.add("DATA", folders_, "Folders of Gallery sequences").required();
    options.add("-o,--output", output_, "The weights file").required();
    options.add("--agent", agent_, "The network").choices({"mlp", "gcn", "gin", "gat"});
    options.add("--hidden", settings_.architecture.hidden, "The width of its layers")
        .range(agent::kLeastHidden, agent::kMostHidden);
    options.flag("--grids", settings_.architecture.grids,
                 "Also read 10 by 10 points and normals of each face, as the paper does");
    options.add("--epochs", epochs_, "Passes over the data, in all").range(1, 1e5);
    options.add("--batch", settings_.batch, "Examples in one step of Adam").range(1, 4096);
    options.add("--rate", settings_.rate, "The first epoch's learning rate").positive().range(0, 1);
    options.add("--decay", settings_.decay, "The rate's factor from one epoch to the next")
        .positive()
        .range(0, 1);
    options.add("--seed", settings_.seed, "One seed gives one set of weights");
    options.add("--checkpoint", checkpoint_, "A file to save the state in after every epoch");
    options.flag("--resume", resume_, "Go on from the checkpoint, if it exists");
    options.add("--cache", cache_, "A folder that keeps the prepared designs for later runs");
  }

  void run(Context& context, Report& report) override {
    settings_.architecture.kind = agent::parse_agent(agent_);
    OutputFile output(output_);
    const std::optional<agent::Weights> saved = open_checkpoint();
    const agent::ExampleSet data = [&] {
      const auto stage = context.stage("prepare");
      return agent::load_examples(context, folders_, settings_.architecture.grids, cache_);
    }();
    agent::Trainer trainer(context.device(), data.examples, settings_);
    if (saved) {
      cad::naming_errors(checkpoint_.string(), [&] { trainer.resume(*saved); });
    }
    const int resumed = trainer.epochs();
    const std::vector<double> losses = train(context, report, trainer);
    agent::Weights weights = trainer.checkpoint();
    weights.optimizer.reset();
    output.write(agent::encode_weights(weights));
    output.commit();

    report.set("agent", agent_);
    report.set("parameters", weights.parameters.size());
    report.set("designs", data.designs);
    report.set("left_out", data.left_out);
    report.set("examples", data.examples.size());
    report.set("epochs", trainer.epochs());
    report.set("resumed_epochs", resumed);
    report.set("losses", losses);
    report.say(fmt::format(
        "Wrote {}: {} with {} parameters, after {} epochs on {} extrusions of {} designs",
        output_.string(), agent_, weights.parameters.size(), trainer.epochs(), data.examples.size(),
        data.designs));
    if (data.left_out > 0) {
      report.say(
          fmt::format("Left out {} files that gave no sequence of face extrusions", data.left_out));
    }
  }

 private:
  /// What to go on from. Finds out before the work whether the checkpoint can be used.
  std::optional<agent::Weights> open_checkpoint() const {
    if (checkpoint_.empty()) {
      if (resume_) {
        throw InputError("--resume needs --checkpoint");
      }
      return std::nullopt;
    }
    const OutputFile writable(checkpoint_);
    const auto place = [](const std::filesystem::path& path) {
      return std::filesystem::weakly_canonical(std::filesystem::absolute(path));
    };
    if (place(checkpoint_) == place(output_)) {
      throw InputError("the checkpoint and the output must be different files");
    }
    if (!std::filesystem::exists(checkpoint_)) {
      return std::nullopt;
    }
    if (!resume_) {
      throw InputError(fmt::format("{}: exists; add --resume to go on from it, or remove it",
                                   checkpoint_.string()));
    }
    agent::Weights saved = agent::read_weights(checkpoint_);
    if (saved.optimizer && saved.optimizer->epochs > static_cast<uint64_t>(epochs_)) {
      throw InputError(fmt::format("{}: already has {} epochs, which is more than --epochs {}",
                                   checkpoint_.string(), saved.optimizer->epochs, epochs_));
    }
    return saved;
  }

  std::vector<double> train(Context& context, Report& report, agent::Trainer& trainer) const {
    const auto stage = context.stage("train");
    std::vector<double> losses;
    while (trainer.epochs() < epochs_) {
      losses.push_back(trainer.run_epoch());
      if (!checkpoint_.empty()) {
        write_file(checkpoint_, agent::encode_weights(trainer.checkpoint()));
      }
      report.notice(
          fmt::format("Epoch {} of {}: loss {:.4f}", trainer.epochs(), epochs_, losses.back()));
    }
    return losses;
  }

  std::vector<std::filesystem::path> folders_;
  std::filesystem::path output_;
  std::string agent_ = "gcn";
  agent::TrainSettings settings_;
  int epochs_ = 20;
  std::filesystem::path checkpoint_;
  bool resume_ = false;
  std::filesystem::path cache_;
};

}  // namespace

std::unique_ptr<Command> train_command() {
  return std::make_unique<TrainCommand>();
}

}  // namespace dexel::cli
