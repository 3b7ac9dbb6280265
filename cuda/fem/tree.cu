#include "cuda/fem/fetch.h"
#include "cuda/fem/tree.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

constexpr float kLog2E = 1.44269504F;

/// Elements in a batch: enough to fill a GPU, or few enough to stay in a CPU's cache.
constexpr Index kBatch = kWarp > 1 ? 32768 : 4096;
/// Elements whose gradients one warp adds up.
constexpr Index kGradientRun = 2048;

/// What a batch keeps for a pack of elements: its coordinates, and two numbers for each node.
class Record {
 public:
  DEXEL_HOST_DEVICE static int entries(const TreeProgram& tree) {
    return 3 + 2 * static_cast<int>(tree.leaves.size() + tree.operations.size());
  }

  DEXEL_DEVICE Record(const TreeProgram& tree, Span<float> scratch, Index slot)
      : first_(&scratch[tiled(slot, entries(tree))]) {}

  DEXEL_DEVICE float* coordinate(int axis) const { return first_ + axis * kTile; }
  DEXEL_DEVICE float* value(int node) const { return first_ + (3 + 2 * node) * kTile; }
  DEXEL_DEVICE float* adjoint(int node) const { return value(node) + kTile; }

 private:
  float* first_;
};

/// (tanh(β/2) + tanh(β(x − ½))) / (2 tanh(β/2)), for β up to 13. As written, that cancels near
/// zero, where the modulus is most sensitive. With m = exp(2βx) − 1 it is a multiple of
/// m / (m + 1 + exp β), which does not.
class Threshold {
 public:
  explicit Threshold(float beta)
      : beta_(beta), pivot_(1 + std::exp(beta)), scale_(beta > 0 ? -1 / std::expm1(-beta) : 0) {}

  DEXEL_DEVICE Floats operator()(Floats x, Floats& slope) const {
    if (beta_ == 0) {
      slope = all(1);
      return x;
    }
    const Floats y = 2 * beta_ * x;
    const Floats series =
        y * (1.0F + y * (0.5F + y * (1.0F / 6 + y * (1.0F / 24 + y * (1.0F / 120)))));
    const Floats m = y < 0.125F ? series : power_of_two(kLog2E * y) - 1.0F;
    const Floats inverse = 1.0F / (m + pivot_);
    slope = 2 * beta_ * scale_ * ((m + 1.0F) * inverse) * (pivot_ * inverse);
    return scale_ * m * inverse;
  }

 private:
  float beta_;
  float pivot_;
  float scale_;
};

DEXEL_DEVICE Floats distance_to(const TreePlane& plane, const Floats (&point)[3]) {
  return plane.normal[0] * point[0] + plane.normal[1] * point[1] + plane.normal[2] * point[2] -
         plane.offset;
}

/// The primitive's density before the threshold. False if that is zero for the whole warp or pack.
DEXEL_DEVICE bool leaf_density(const TreeProgram& tree, const TreeLeaf& leaf,
                               const Floats (&point)[3], Floats& density) {
  const Floats local[3] = {point[0] - leaf.origin[0], point[1] - leaf.origin[1],
                           point[2] - leaf.origin[2]};
  const TreePlane* planes = tree.planes.data() + leaf.first_plane;
  Floats farthest = all(-1e20F);
  for (int j = 0; j < leaf.planes; ++j) {
    farthest = larger(farthest, distance_to(fetch(planes[j]), local));
  }
  farthest *= tree.sharpness;
  if (tree.crisp) {
    density = farthest <= 0.0F ? all(1) : Floats{};
    return true;
  }
  if (!warp_any(any(farthest < kDensityReach))) {
    return false;
  }
  Floats total = all(1);
  for (int j = 0; j < leaf.planes; ++j) {
    total += power_of_two(tree.sharpness * kLog2E * distance_to(fetch(planes[j]), local));
  }
  density = farthest < kDensityReach ? 1.0F / total : Floats{};
  return true;
}

DEXEL_DEVICE void locate(const TreeSamples& samples, Index first, const Record& record,
                         float (&low)[3], float (&high)[3]) {
  const Point start = point_of(samples.grid, first);
  int index[3] = {start.x, start.y, start.z};
  for (int i = 0; i < kPack<float>; ++i) {
    DEXEL_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      float at = static_cast<float>(index[axis]) + 0.5F;
      if ((samples.mirrors >> axis & 1) != 0) {
        at = min(at, static_cast<float>(samples.grid.along(axis)) - at);
      }
      at *= samples.side[axis];
      record.coordinate(axis)[i] = at;
      low[axis] = i == 0 ? at : min(low[axis], at);
      high[axis] = i == 0 ? at : max(high[axis], at);
    }
    if (++index[0] > samples.grid.nx) {
      index[0] = 0;
      index[2] += index[1] == samples.grid.ny ? 1 : 0;
      index[1] = index[1] == samples.grid.ny ? 0 : index[1] + 1;
    }
  }
}

/// Fills in every node's value, and returns the root's number. A leaf's adjoint is left holding
/// the derivative of its value by φⱼ, short of the factor exp(s φⱼ).
DEXEL_DEVICE int evaluate_nodes(const TreeProgram& tree, const TreeSamples& samples,
                                const Threshold& threshold, Index first, const Record& record) {
  float low[3] = {};
  float high[3] = {};
  locate(samples, first, record, low, high);
  const Floats point[3] = {load(record.coordinate(0)), load(record.coordinate(1)),
                           load(record.coordinate(2))};
  int node = 0;
  for (; node < tree.leaves.size(); ++node) {
    const TreeLeaf leaf = fetch(tree.leaves[node]);
    const bool near = leaf.low[0] <= high[0] && leaf.high[0] >= low[0] && leaf.low[1] <= high[1] &&
                      leaf.high[1] >= low[1] && leaf.low[2] <= high[2] && leaf.high[2] >= low[2];
    Floats density = {};
    Floats value = {};
    Floats slope = {};
    if (warp_any(near) && leaf_density(tree, leaf, point, density)) {
      value = threshold(density, slope);
    }
    store(record.value(node), value);
    store(record.adjoint(node), -tree.sharpness * slope * density * density);
  }
  for (Index i = 0; i < tree.operations.size(); ++i, ++node) {
    const TreeOperation operation = fetch(tree.operations[i]);
    const Floats x = load(record.value(operation.left));
    const Floats y = load(record.value(operation.right));
    store(record.value(node),
          operation.left_weight * x + (operation.right_weight + operation.product_weight * x) * y);
  }
  return node - 1;
}

DEXEL_DEVICE Floats has_role(const TreeSamples& samples, Index first, Role role) {
  float flags[kPack<float>];
  for (int i = 0; i < kPack<float>; ++i) {
    flags[i] = samples.roles[first + i] == role ? 1.0F : 0.0F;
  }
  return load(flags);
}

/// Hands a node the derivative of the density by its value.
DEXEL_DEVICE void pass_down(const TreeProgram& tree, const Record& record, int node, Floats slope) {
  store(record.adjoint(node),
        node < tree.leaves.size() ? slope * load(record.adjoint(node)) : slope);
}

/// Leaves each operation's adjoint, and each leaf's as evaluate_nodes() describes, multiplied by
/// the derivative of the density by the node's value.
DEXEL_DEVICE void pass_down_from(const TreeProgram& tree, const Record& record, int root,
                                 Floats slope) {
  pass_down(tree, record, root, slope);
  for (int node = root; node >= tree.leaves.size(); --node) {
    const TreeOperation operation = fetch(tree.operations[node - tree.leaves.size()]);
    const Floats adjoint = load(record.adjoint(node));
    const Floats x = load(record.value(operation.left));
    const Floats y = load(record.value(operation.right));
    pass_down(tree, record, operation.left,
              adjoint * (operation.left_weight + operation.product_weight * y));
    pass_down(tree, record, operation.right,
              adjoint * (operation.right_weight + operation.product_weight * x));
  }
}

/// The terms of an operation's gradient at a pack.
struct OperationTerms {
  TreeOperation operation;
  int node;

  DEXEL_DEVICE bool operator()(const Record& record, Floats (&terms)[4]) const {
    const Floats adjoint = load(record.adjoint(node));
    const Floats right = load(record.value(operation.right));
    terms[0] = adjoint * load(record.value(operation.left));
    terms[1] = adjoint * right;
    terms[2] = terms[0] * right;
    terms[3] = Floats{};
    return true;
  }
};

/// The terms of a plane's gradient at a pack. False if they are all zero.
struct PlaneTerms {
  TreePlane plane;
  TreeLeaf leaf;
  float sharpness;

  DEXEL_DEVICE bool operator()(const Record& record, Floats (&terms)[4]) const {
    const Floats adjoint = load(record.adjoint(plane.leaf));
    if (!warp_any(any(magnitude(adjoint) > 1e-24F))) {
      return false;
    }
    const Floats local[3] = {load(record.coordinate(0)) - leaf.origin[0],
                             load(record.coordinate(1)) - leaf.origin[1],
                             load(record.coordinate(2)) - leaf.origin[2]};
    const Floats slope = adjoint * power_of_two(sharpness * kLog2E * distance_to(plane, local));
    terms[0] = slope * local[0];
    terms[1] = slope * local[1];
    terms[2] = slope * local[2];
    terms[3] = -slope;
    return true;
  }
};

/// A warp adds the terms of the run from `start` on to `totals`, with and without their weights.
template <class Terms>
DEXEL_DEVICE void add_run(const TreeProgram& tree, Span<float> scratch, Span<const float> weight,
                          Index start, Terms terms_at, double* totals) {
  const Index end = min(weight.size(), start + kGradientRun);
  Floats sums[kTreeGradients] = {};
  for (Index slot = start + lane(); slot < end; slot += kTile) {
    Floats terms[4];
    if (terms_at(Record(tree, scratch, slot), terms)) {
      DEXEL_UNROLL
      for (int i = 0; i < 4; ++i) {
        sums[i] += load(&weight[slot]) * terms[i];
        sums[4 + i] += terms[i];
      }
    }
  }
  float own = 0;
  DEXEL_UNROLL
  for (int i = 0; i < kTreeGradients; ++i) {
    float total = 0;
    for (int j = 0; j < kPack<float>; ++j) {
      total += part(sums[i], j);
    }
    total = warp_sum(total);
    if (kWarp == 1) {
      totals[i] += total;
    }
    own = lane() == i ? total : own;
  }
  if (kWarp > 1 && lane() < kTreeGradients) {
    totals[lane()] += own;
  }
}

/// Adds a batch's gradients to `partial`, which has a place for each item and run.
void gather_gradients(Device& device, TreeProgram tree, Span<float> scratch,
                      Span<const float> weight, Index items, Span<double> partial) {
  const auto body = [=] DEXEL_DEVICE(Index task) {
    const Index start = task / items * kGradientRun;
    const Index number = task % items - tree.planes.size();
    double* totals = &partial[task * kTreeGradients];
    if (number >= 0) {
      const int node = static_cast<int>(tree.leaves.size() + number);
      add_run(tree, scratch, weight, start, OperationTerms{fetch(tree.operations[number]), node},
              totals);
      return;
    }
    const TreePlane plane = fetch(tree.planes[task % items]);
    add_run(tree, scratch, weight, start,
            PlaneTerms{plane, fetch(tree.leaves[plane.leaf]), tree.sharpness}, totals);
  };
  for_each_warp(device, "tree gradients", items * divide_up(weight.size(), kGradientRun), body, 16);
}

/// The tree's values at the elements from `start` on, with room for their records.
struct Batch {
  TreeProgram tree;
  TreeSamples samples;
  Threshold threshold;
  Span<float> scratch;
  Index start;
  Index count;

  /// A pack's place in the grid, its record, and the design's density with its slope by the root.
  struct Evaluation {
    Index first;
    Record record;
    int root;
    Floats density;
    Floats slope;
  };

  DEXEL_DEVICE Evaluation evaluate(Index pack) const {
    const Index first = start + pack * kPack<float>;
    const Record record(tree, scratch, first - start);
    const int root = evaluate_nodes(tree, samples, threshold, first, record);
    const Floats is_design = has_role(samples, first, Role::kDesign);
    Floats slope;
    const Floats density = threshold(load(record.value(root)), slope);
    return {first, record, root, density * is_design, slope * is_design};
  }
};

template <class Launch>
void for_each_batch(Device& device, TreeProgram tree, TreeSamples samples, const Launch& launch) {
  const Index size = samples.grid.stride();
  Buffer<float> scratch(device, min(kBatch, size) * Record::entries(tree));
  for (Index start = 0; start < size; start += kBatch) {
    launch(
        Batch{tree, samples, Threshold(tree.threshold), scratch, start, min(kBatch, size - start)});
  }
}

void evaluate_batch(Device& device, Batch batch, Span<float> density) {
  const auto body = [=] DEXEL_DEVICE(Index pack) {
    const Batch::Evaluation at = batch.evaluate(pack);
    store(&density[at.first], at.density + has_role(batch.samples, at.first, Role::kKeep));
  };
  for_each(device, "evaluate tree", batch.count / kPack<float>, body, 32);
}

void differentiate_batch(Device& device, Batch batch) {
  const auto body = [=] DEXEL_DEVICE(Index pack) {
    const Batch::Evaluation at = batch.evaluate(pack);
    pass_down_from(batch.tree, at.record, at.root, at.slope);
  };
  for_each(device, "tree adjoint", batch.count / kPack<float>, body, 32);
}

}  // namespace

void evaluate_tree(Device& device, TreeProgram tree, TreeSamples samples, Span<float> density) {
  for_each_batch(device, tree, samples,
                 [&](const Batch& batch) { evaluate_batch(device, batch, density); });
}

void differentiate_tree(Device& device, TreeProgram tree, TreeSamples samples,
                        Span<const float> weight, Span<double> gradient) {
  const Index runs = divide_up(min(kBatch, samples.grid.stride()), kGradientRun);
  Buffer<double> partial_buffer = zeros<double>(device, runs * gradient.size());
  const Span<double> partial = partial_buffer;
  for_each_batch(device, tree, samples, [&](const Batch& batch) {
    differentiate_batch(device, batch);
    gather_gradients(device, tree, batch.scratch, weight.subspan(batch.start, batch.count),
                     gradient.size() / kTreeGradients, partial);
  });
  for_each(device, "add tree gradients", gradient.size(), [=] DEXEL_DEVICE(Index i) {
    double total = 0;
    for (Index run = 0; run < runs; ++run) {
      total += partial[run * gradient.size() + i];
    }
    gradient[i] = total;
  });
}

}  // namespace dexel::fem::DEXEL_BACKEND
