#include "host/agent/network.h"

#include "host/gym/design_builder.h"

namespace dexel::agent {
namespace {

/// Each face's row has itself and its neighbours.
nn::SparseMatrix adjacency_of(std::span<const Observation* const> batch, AgentKind kind) {
  // gin adds its neighbours up. A constant factor keeps the sums near 1 at the start of training.
  constexpr float kSumWeight = 0.2F;
  nn::SparseMatrix matrix;
  for (const Observation* seen : batch) {
    const int first = matrix.rows();
    const std::vector<std::vector<int>>& neighbours = seen->target->neighbours;
    for (int face = 0; face < std::ssize(neighbours); ++face) {
      const auto link = [&](int other) {
        const auto degrees = (neighbours[face].size() + 1) * (neighbours[other].size() + 1);
        matrix.add(first + other, kind == AgentKind::kGcn
                                      ? 1 / std::sqrt(static_cast<float>(degrees))
                                      : kSumWeight);
      };
      link(face);
      std::ranges::for_each(neighbours[face], link);
      matrix.end_row();
    }
  }
  return matrix;
}

template <class T>
void append_all(std::vector<T>& to, const std::vector<T>& more) {
  to.insert(to.end(), more.begin(), more.end());
}

}  // namespace

Network::Network(const Architecture& architecture) : architecture_(architecture) {
  const int hidden = architecture.hidden;
  embed_ =
      add_layer(kShapeFeatures + (architecture.grids ? kGridFeatures : 0) + kStateFeatures, hidden);
  for (MessageLayer& layer : messages_) {
    layer.main = add_layer(hidden, hidden);
    if (architecture.kind == AgentKind::kGin) {
      layer.extra = add_layer(hidden, hidden);
    } else if (architecture.kind == AgentKind::kGat) {
      layer.extra = add_layer(hidden, 2 * nn::kHeads);
    }
  }
  for (nn::Dense* layer :
       {&own_, &pooled_, &start_hidden_, &from_start_, &from_end_, &end_hidden_}) {
    *layer = add_layer(hidden, hidden);
  }
  from_pair_ = add_layer(kPairFeatures, hidden);
  start_out_ = add_layer(hidden, 1);
  end_out_ = add_layer(hidden, kOperations);
}

nn::Dense Network::add_layer(int inputs, int outputs) {
  return layers_.emplace_back(nn::Dense{layers_.empty() ? 0 : parameter_count(), inputs, outputs});
}

// Glorot's uniform weights, and no biases.
std::vector<float> Network::initial_parameters(uint64_t seed) const {
  cad::Dice dice(seed);
  std::vector<float> values(parameter_count());
  for (const nn::Dense& layer : layers_) {
    const double limit = std::sqrt(6.0 / (layer.inputs + layer.outputs));
    for (Index i = 0; i < layer.weights(); ++i) {
      values[layer.offset + i] = static_cast<float>(dice.between(-limit, limit));
    }
  }
  return values;
}

nn::Tensor& Network::pass_messages(nn::Tape& tape, const MessageLayer& layer,
                                   const nn::SparsePair& graph, nn::Tensor& nodes) const {
  switch (architecture_.kind) {
    case AgentKind::kGcn:  // D^-1/2 (A + I) D^-1/2 H W
      return tape.linear(layer.main, tape.propagate(graph, nodes));
    case AgentKind::kGin:  // MLP((A + I) H)
      return tape.linear(layer.extra,
                         tape.relu(tape.linear(layer.main, tape.propagate(graph, nodes))));
    case AgentKind::kGat: {  // sum_j softmax_j(LeakyReLU(a h_i + b h_j)) h_j W
      nn::Tensor& scores = tape.linear(layer.extra, nodes);
      return tape.attend(graph, scores, tape.linear(layer.main, nodes));
    }
    default:
      return tape.linear(layer.main, nodes);
  }
}

nn::Tensor& Network::encode(nn::Tape& tape, std::span<const Observation* const> batch) const {
  std::vector<float> rows;
  nn::SparseMatrix mean;
  nn::SparseMatrix spread;
  for (const Observation* seen : batch) {
    const TargetInput& target = *seen->target;
    for (Index face = 0; face < target.faces(); ++face) {
      const auto shape = target.features.begin() + face * target.width;
      const auto state = seen->state.begin() + face * kStateFeatures;
      rows.insert(rows.end(), shape, shape + target.width);
      rows.insert(rows.end(), state, state + kStateFeatures);
      mean.add(spread.rows(), 1 / static_cast<float>(target.faces()));
      spread.add(mean.rows(), 1);
      spread.end_row();
    }
    mean.end_row();
  }
  const nn::SparsePair graph =
      architecture_.kind == AgentKind::kMlp
          ? nn::SparsePair{}
          : tape.sparse(adjacency_of(batch, architecture_.kind), spread.rows());
  nn::Tensor* nodes = &tape.relu(tape.linear(embed_, tape.input(rows, embed_.inputs)));
  for (const MessageLayer& layer : messages_) {
    nodes = &tape.add(*nodes, tape.relu(pass_messages(tape, layer, graph, *nodes)));
  }
  // A layer on [node, whole graph] is the sum of one on each.
  nn::Tensor& whole =
      tape.linear(pooled_, tape.propagate(tape.sparse(mean, spread.rows()), *nodes));
  nn::Tensor& own = tape.linear(own_, *nodes);
  return tape.relu(tape.propagate(tape.sparse(spread, mean.rows()), whole, own));
}

nn::Tensor* Network::choose_ends(nn::Tape& tape, std::span<const Observation* const> batch,
                                 nn::Tensor& nodes) const {
  std::vector<float> pairs;
  nn::SparseMatrix starts;
  nn::SparseMatrix ends;
  int first = 0;
  for (const Observation* seen : batch) {
    for (const EndQuery& query : seen->queries) {
      append_all(pairs, query.features);
      for (const int end : seen->target->flat_faces) {
        starts.add(first + query.start_face, 1);
        starts.end_row();
        ends.add(first + end, 1);
        ends.end_row();
      }
    }
    first += seen->target->faces();
  }
  if (pairs.empty()) {
    return nullptr;
  }
  nn::Tensor& joined = tape.linear(from_pair_, tape.input(pairs, kPairFeatures));
  tape.propagate(tape.sparse(starts, first), tape.linear(from_start_, nodes), joined);
  tape.propagate(tape.sparse(ends, first), tape.linear(from_end_, nodes), joined);
  return &tape.linear(end_out_, tape.relu(tape.linear(end_hidden_, tape.relu(joined))));
}

nn::Tensor& Network::choose_starts(nn::Tape& tape, nn::Tensor& nodes) const {
  return tape.linear(start_out_, tape.relu(tape.linear(start_hidden_, nodes)));
}

Logits Network::forward(nn::Tape& tape, std::span<const Observation* const> batch) const {
  nn::Tensor& nodes = encode(tape, batch);
  return {&choose_starts(tape, nodes), choose_ends(tape, batch, nodes)};
}

void Network::learn(nn::Tape& tape, std::span<const Observation* const> batch,
                    Span<double> total) const {
  std::vector<int> start_groups{0};
  std::vector<int> end_groups{0};
  std::vector<nn::Mark> start_marks;
  std::vector<nn::Mark> end_marks;
  for (const Observation* seen : batch) {
    append_all(start_marks, seen->start_marks);
    start_groups.push_back(static_cast<int>(start_marks.size()));
    for (const EndQuery& query : seen->queries) {
      append_all(end_marks, query.marks);
      end_groups.push_back(static_cast<int>(end_marks.size()));
    }
  }
  const Logits logits = forward(tape, batch);
  const float scale = 1 / static_cast<float>(batch.size());
  tape.cross_entropy(*logits.starts, start_groups, start_marks, scale, total);
  tape.cross_entropy(*logits.ends, end_groups, end_marks, scale, total);
  tape.backward();
}

}  // namespace dexel::agent
