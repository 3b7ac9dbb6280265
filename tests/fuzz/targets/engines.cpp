// The files of the optimiser, the agents and the planner.
#include <nlohmann/json.hpp>

#include "host/agent/examples.h"
#include "host/agent/weights.h"
#include "host/optimize/checkpoint.h"
#include "host/optimize/design_file.h"
#include "host/plan/job/job.h"
#include "host/plan/read/files.h"
#include "host/plan/read/lists.h"
#include "host/support/input.h"
#include "host/support/json.h"
#include "tests/fuzz/targets/targets.h"

namespace dexel::fuzz {
namespace {

/// These formats have a checksum, which no mutation would survive. So the input is a file without
/// it, and the target adds it.
std::string checksum_of(std::string_view bytes) {
  const std::uint64_t hash = agent::hash_bytes(bytes);
  return {reinterpret_cast<const char*>(&hash), sizeof hash};
}

std::string sealed(std::string_view bytes) {
  return std::string(bytes) + checksum_of(bytes);
}

std::string unsealed(const std::string& file) {
  return file.substr(0, file.size() - sizeof(std::uint64_t));
}

/// Any other model could lie outside the sandbox, or need OpenSCAD.
void require_harmless_models(const Json& value) {
  if (!value.is_structured()) {
    return;
  }
  if (value.contains("model") && value["model"].is_string() && value["model"] != "part.stl") {
    throw InputError("the input names a file outside the sandbox");
  }
  for (const Json& item : value) {
    require_harmless_models(item);
  }
}

void parse_problem(const Input& input) {
  const std::filesystem::path path = input.as_file("input.json");
  require_harmless_models(read_json(input.context, path));
  optimize::read_problem(input.context, path);
}

void parse_tree(const Input& input) {
  optimize::Problem problem;
  problem.size = {60, 20, 10};
  problem.grid = {6, 2, 1};
  optimize::read_design(input.context, input.as_file("input.json"), problem);
}

void parse_checkpoint(const Input& input) {
  optimize::read_checkpoint(input.sandbox.write("input.checkpoint", sealed(input.bytes)), 1);
}

std::vector<std::string> checkpoint_seeds(const Sandbox& sandbox) {
  using optimize::Tree;
  optimize::RunState state;
  state.best.tree =
      Tree::of(Operation::kDifference, {Tree::everything(), Tree::primitive({{{1, 0, 0}, 2}})});
  state.best.history = {{1, 0.5}};
  state.finished = {state.best};
  state.attempt.mma = optimize::start_mma({0.25, 0.5});
  state.attempt.densities = {0, 1};
  optimize::write_checkpoint(sandbox.folder() / "seed", 1, state);
  return {unsealed(read_bytes(sandbox.folder() / "seed"))};
}

void parse_weights(const Input& input) {
  agent::decode_weights(sealed(input.bytes), "input");
}

std::vector<std::string> weights_seeds(const Sandbox& /*sandbox*/) {
  agent::Weights weights{{agent::AgentKind::kMlp, agent::kLeastHidden}};
  weights.parameters = agent::Network(weights.architecture).initial_parameters(1);
  const std::string trained = unsealed(agent::encode_weights(weights));
  weights.optimizer = {1, 2, 3, weights.parameters, weights.parameters};
  return {trained, unsealed(agent::encode_weights(weights))};
}

void parse_cache_entry(const Input& input) {
  if (!agent::decode_cache_entry(checksum_of(input.bytes) + std::string(input.bytes))) {
    throw InputError("the entry is damaged");
  }
}

std::vector<std::string> cache_seeds(const Sandbox& /*sandbox*/) {
  agent::Demonstration design;
  const cad::Profile disc = cad::make_profile(cad::circle_loop({0, 0}, 1));
  design.target.faces = {{.vertices = {{1, 2, 3}}, .planar = cad::PlanarFace{{}, disc}}};
  design.target.edges.emplace_back();
  design.actions.emplace_back();
  return {agent::encode_cache_entry(design).substr(sizeof(std::uint64_t))};
}

/// Making a job is where the files are checked against each other.
void make_job(Context& context, plan::Design design, const plan::StockList& stock) {
  plan::Shop shop = plan::built_in_shop(design.unit);
  const plan::Job job(context, std::move(design), stock, std::move(shop), false);
}

void parse_plan_design(const Input& input) {
  const plan::Field file(input.context, input.as_file("input.json"));
  make_job(input.context, plan::read_design(input.context, file, "input", {}),
           plan::built_in_stock());
}

void parse_cut_list(const Input& input) {
  plan::CutList list = plan::read_cut_list(input.context, input.as_file("input.csv"), {});
  make_job(input.context, std::move(list.design),
           list.stock ? *list.stock : plan::built_in_stock());
}

void parse_stock_list(const Input& input) {
  plan::read_stock_list(input.context, input.as_file("input.csv"), {}, plan::Unit::kMillimetre);
}

void parse_shop(const Input& input) {
  plan::read_shop(plan::Field(input.context, input.as_file("input.json")), plan::Unit::kInches);
}

}  // namespace

std::vector<Target> engine_targets() {
  return {{"plan_design", parse_plan_design, {"plan/frame.json"}},
          {"cut_list", parse_cut_list, {"plan/cabinet.csv"}},
          {"stock_list", parse_stock_list, {"plan/stock.csv"}},
          {"shop", parse_shop, {"plan/shop.json"}},
          {"problem", parse_problem, {"optimize/l-bracket.json", "optimize/bracket-3d.json"}},
          {"tree", parse_tree},
          {"checkpoint", parse_checkpoint, {}, checkpoint_seeds},
          {"weights", parse_weights, {}, weights_seeds},
          {"training_cache", parse_cache_entry, {}, cache_seeds}};
}

}  // namespace dexel::fuzz
