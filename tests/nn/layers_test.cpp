#include "cuda/nn/outlines.h"
#include "tests/nn/gradients.h"

namespace dexel::nn {
namespace {

using testing::device;

constexpr int kNodes = 5;
constexpr int kWidth = 2 * kHeads;
constexpr Dense kFirst{0, 3, kWidth};
constexpr Dense kSecond{Index{4} * kWidth, 3, kWidth};
constexpr Dense kThird{Index{8} * kWidth, kWidth, kWidth};

/// Directed, with rows of different lengths, so that a missing transpose shows.
SparseMatrix lopsided_graph() {
  return {{0, 3, 4, 6, 10, 12},
          {0, 1, 4, 1, 2, 0, 3, 0, 1, 2, 4, 3},
          {0.5F, -1, 0.25F, 2, 1, 0.75F, -0.5F, 1, 1.5F, 0.3F, 1, -2}};
}

/// Two linear layers feed `layer`, so their gradients test its backward pass.
void expect_backward_matches(const std::function<Tensor&(Tape&, Tensor&, Tensor&)>& layer,
                             Index parameters = kSecond.end()) {
  std::vector<Mark> marks(size_t{kNodes} * kWidth, Mark::kAllowed);
  marks[2] = marks[5] = marks[37] = Mark::kRight;
  marks[0] = marks[20] = Mark::kMasked;
  expect_gradient_matches(random_floats(parameters, 1), [&](Tape& tape, Span<double> total) {
    Tensor& in = tape.input(random_floats(size_t{kNodes} * 3, 2), 3);
    Tensor& first = tape.linear(kFirst, in);
    Tensor& second = tape.linear(kSecond, in);
    tape.cross_entropy(layer(tape, first, second), {0, 6, kNodes * kWidth}, marks, 0.5F, total);
    tape.backward();
  });
}

TEST(GradientKernel, OfLinearAndSum) {
  expect_backward_matches([](Tape& tape, Tensor& a,
                             Tensor& b) -> Tensor& { return tape.linear(kThird, tape.add(a, b)); },
                          kThird.end());
}

TEST(GradientKernel, OfRelu) {
  expect_backward_matches([](Tape& tape, Tensor& a, Tensor& b) -> Tensor& {
    return tape.add(tape.relu(a), tape.relu(b));
  });
}

TEST(GradientKernel, OfPropagationOntoAnotherTensor) {
  expect_backward_matches([](Tape& tape, Tensor& a, Tensor& b) -> Tensor& {
    return tape.propagate(tape.sparse(lopsided_graph(), kNodes), a, b);
  });
}

TEST(GradientKernel, OfPropagation) {
  expect_backward_matches([](Tape& tape, Tensor& a, Tensor& b) -> Tensor& {
    return tape.propagate(tape.sparse(lopsided_graph(), kNodes), tape.add(a, b));
  });
}

TEST(GradientKernel, OfAttention) {
  expect_backward_matches([](Tape& tape, Tensor& a, Tensor& b) -> Tensor& {
    return tape.attend(tape.sparse(lopsided_graph(), kNodes), a, b);
  });
}

void expect_products_match_the_definition(ProductSize size) {
  const std::vector<float> a = random_floats(Index{size.rows} * size.depth, 3);
  const std::vector<float> b = random_floats(Index{size.depth} * size.columns, 4);
  const std::vector<float> c = random_floats(Index{size.rows} * size.columns, 5);
  const Buffer<float> left = upload(device(), a);
  const Buffer<float> right = upload(device(), b);
  Blas blas(device());
  for (const int layout : {0, 1, 2, 3}) {
    const bool turn_left = layout % 2 == 1;
    const bool turn_right = layout >= 2;
    Buffer<float> result = upload(device(), c);
    blas.multiply(size, {left.data(), turn_left}, {right.data(), turn_right}, 2, result.data());
    const std::vector<float> found = download(device(), result);
    for (int at = 0; at < std::ssize(c); ++at) {
      const int i = at / size.columns;
      const int j = at % size.columns;
      double wanted = 2 * c[at];
      for (int k = 0; k < size.depth; ++k) {
        wanted += a[turn_left ? k * size.rows + i : i * size.depth + k] *
                  b[turn_right ? j * size.depth + k : k * size.columns + j];
      }
      ASSERT_NEAR(found[at], wanted, 2e-6 * size.depth) << "layout " << layout;
    }
  }
}

// The CPU cuts the first into bands of rows, and the second along its depth.
TEST(LayerKernel, ProductsMatchTheDefinitionInEveryLayout) {
  expect_products_match_the_definition({300, 7, 5});
  expect_products_match_the_definition({3, 5, 2100});
}

TEST(LayerKernel, AttentionAndPropagationMatchTheirDefinitions) {
  const SparseMatrix graph = lopsided_graph();
  const std::vector<float> scores = random_floats(size_t{kNodes} * kWidth, 6);
  const std::vector<float> values = random_floats(size_t{kNodes} * kWidth, 7);
  Blas blas(device());
  Tape tape(blas, {});
  const SparsePair links = tape.sparse(graph, kNodes);
  Tensor& in = tape.input(values, kWidth);
  const auto attended =
      download(device(), tape.attend(links, tape.input(scores, kWidth), in).values);
  const auto propagated = download(device(), tape.propagate(links, in).values);
  for (int at = 0; at < kNodes * kWidth; ++at) {
    const int i = at / kWidth;
    const int head = at % kHeads;
    double mass = 0;
    double by_shares = 0;
    double by_weights = 0;
    for (int k = graph.starts[i]; k < graph.starts[i + 1]; ++k) {
      const int j = graph.columns[k];
      const double score = scores[i * kWidth + head] + scores[j * kWidth + kHeads + head];
      const double share = std::exp(std::max(score, 0.2 * score));
      mass += share;
      by_shares += share * values[j * kWidth + at % kWidth];
      by_weights += graph.weights[k] * values[j * kWidth + at % kWidth];
    }
    EXPECT_NEAR(attended[at], by_shares / mass, 1e-5);
    EXPECT_NEAR(propagated[at], by_weights, 1e-5);
  }
}

TEST(LayerKernel, CrossEntropyIgnoresMaskedLogitsAndSurvivesHugeOnes) {
  const std::vector<Mark> marks{Mark::kRight,  Mark::kAllowed, Mark::kRight,
                                Mark::kMasked, Mark::kAllowed, Mark::kRight};
  Buffer<float> gradient(device(), 6);
  Buffer<double> total = zeros<double>(device(), 1);
  cross_entropy(device(), {upload(device(), std::vector{0, 4, 6}), upload(device(), marks)},
                upload(device(), std::vector<float>{1, 1, 1, 99, 500, -500}), 1, gradient, total);
  EXPECT_NEAR(download_one(device(), total.span()), std::log(1.5) + 1000, 1e-4);
  const std::vector<float> wanted{-1 / 6.0F, 1 / 3.0F, -1 / 6.0F, 0, 1, -1};
  const std::vector<float> found = download(device(), gradient);
  for (size_t i = 0; i < wanted.size(); ++i) {
    EXPECT_NEAR(found[i], wanted[i], 1e-6);
  }
}

TEST(LayerKernel, AdamFollowsItsPublishedRule) {
  Buffer<float> parameter = upload(device(), std::vector<float>{1});
  Buffer<float> first = zeros<float>(device(), 1);
  Buffer<float> second = zeros<float>(device(), 1);
  double wanted = 1;
  double m = 0;
  double v = 0;
  int t = 0;
  for (const float slope : {0.5F, -2.0F, 0.0F, 0.125F}) {
    const double m_bias = 1 - std::pow(0.9, ++t);
    const double v_bias = 1 - std::pow(0.999, t);
    Buffer<float> gradient = upload(device(), std::vector{slope});
    adam(device(), {0.1F, static_cast<float>(m_bias), static_cast<float>(v_bias)}, gradient, first,
         second, parameter);
    m = 0.9 * m + 0.1 * slope;
    v = 0.999 * v + 0.001 * slope * slope;
    wanted -= 0.1 * (m / m_bias) / (std::sqrt(v / v_bias) + 1e-6);
    EXPECT_NEAR(download_one(device(), parameter.span()), wanted, 1e-4);
    EXPECT_EQ(download_one(device(), gradient.span()), 0);
  }
}

TEST(LayerKernel, PointsAreInAnOutlineButNotInItsHole) {
  const std::vector<Chord> chords{{0, 0, 8, 0}, {8, 0, 0, 8}, {0, 8, 0, 0},
                                  {1, 1, 1, 3}, {1, 3, 3, 1}, {3, 1, 1, 1}};
  const std::vector<PlaneOutline> outlines{{{1, 0, 0}, {0, 1, 0}, 0, 6},
                                           {{0, 0, 1}, {1, 0, 0}, 0, 3}};
  // The third point is level with a corner of the hole.
  const std::vector<float> points{1.5F, 4, 0.5F, 5, /* y */ 1.5F, 2, 3, 5, /* z */ 1, 9, -1, 2};
  Buffer<uint8_t> inside(device(), 8);
  mark_inside(device(), upload(device(), outlines), upload(device(), chords),
              upload(device(), points), inside);
  EXPECT_EQ(download(device(), inside), (std::vector<uint8_t>{0, 1, 1, 0, 1, 0, 0, 1}));
}

}  // namespace
}  // namespace dexel::nn
