// The agents' network. Two layers pass messages over the target's faces; one head then picks a
// start face, and another an end face and an operation for that start.
#pragma once

#include "cuda/nn/tape.h"
#include "host/agent/observation.h"
#include "host/agent/search.h"

namespace dexel::agent {

inline constexpr int kLeastHidden = 4;
inline constexpr int kMostHidden = 1024;

struct Architecture {
  AgentKind kind = AgentKind::kGcn;  ///< Not kRand.
  int hidden = 32;
  bool grids = false;  ///< Whether faces also have the paper's kGridFeatures.

  friend bool operator==(const Architecture&, const Architecture&) = default;
};

/// For all observations of a batch, one after another.
struct Logits {
  nn::Tensor* starts = nullptr;  ///< One for each face.
  nn::Tensor* ends = nullptr;    ///< kOperations for each flat face of each query. Null if none.
};

/// The layers and their places in the parameters, which it does not hold.
class Network {
 public:
  explicit Network(const Architecture& architecture);

  Index parameter_count() const { return layers_.back().end(); }
  std::vector<float> initial_parameters(uint64_t seed) const;

  Logits forward(nn::Tape& tape, std::span<const Observation* const> batch) const;

  /// The parts of `forward`: the faces' encoding, and the two heads that read it.
  nn::Tensor& encode(nn::Tape& tape, std::span<const Observation* const> batch) const;
  nn::Tensor& choose_starts(nn::Tape& tape, nn::Tensor& nodes) const;
  nn::Tensor* choose_ends(nn::Tape& tape, std::span<const Observation* const> batch,
                          nn::Tensor& nodes) const;

  /// Adds to total[0] the batch's mean of -log p(a right action), and its gradient to the tape's.
  void learn(nn::Tape& tape, std::span<const Observation* const> batch, Span<double> total) const;

 private:
  struct MessageLayer {
    nn::Dense main;
    nn::Dense extra;  ///< gin's second layer, or gat's scores.
  };

  nn::Dense add_layer(int inputs, int outputs);
  nn::Tensor& pass_messages(nn::Tape& tape, const MessageLayer& layer, const nn::SparsePair& graph,
                            nn::Tensor& nodes) const;

  Architecture architecture_;
  std::vector<nn::Dense> layers_;
  nn::Dense embed_, own_, pooled_, start_hidden_, start_out_;
  nn::Dense from_start_, from_end_, from_pair_, end_hidden_, end_out_;
  std::array<MessageLayer, 2> messages_;
};

}  // namespace dexel::agent
