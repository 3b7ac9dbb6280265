#include "host/optimize/sparse_cholesky.h"

#include <Eigen/SparseCholesky>

namespace dexel::optimize {
namespace {

class SparseCholesky final : public DirectSolver {
 public:
  explicit SparseCholesky(Device& device) : device_(device) {}

  bool factor(fem::SparseMatrix matrix) override {
    if (sources_.empty()) {
      analyse(matrix);
    }
    const std::vector<double> values = download(device_, matrix.values);
    for (size_t i = 0; i < sources_.size(); ++i) {
      upper_.valuePtr()[i] = sources_[i] < 0 ? 0 : values[sources_[i]];
    }
    for (Index column = 0; column < upper_.cols(); ++column) {
      double& diagonal = upper_.valuePtr()[upper_.outerIndexPtr()[column + 1] - 1];
      diagonal = diagonal == 0 ? 1 : diagonal;
    }
    factors_.factorize(upper_);
    return factors_.info() == Eigen::Success;
  }

  void solve(Span<double> values) override {
    std::vector<double> right = download(device_, values);
    Eigen::Map<Eigen::VectorXd> vector(right.data(), values.size());
    vector = factors_.solve(vector).eval();
    upload(device_, right, values);
  }

 private:
  /// Finds the pattern of the upper triangle, and where each of its entries comes from.
  void analyse(const fem::SparseMatrix& matrix) {
    const std::vector<int> starts = download(device_, matrix.row_starts);
    const std::vector<int> columns = download(device_, matrix.columns);
    const int size = static_cast<int>(starts.size()) - 1;
    upper_.resize(size, size);
    upper_.reserve(matrix.values.size() / 2 + size);
    for (int row = 0; row < size; ++row) {
      upper_.startVec(row);
      for (int at = starts[row]; at < starts[row + 1] && columns[at] <= row; ++at) {
        upper_.insertBack(columns[at], row) = 0;
        sources_.push_back(at);
      }
      if (starts[row] == starts[row + 1]) {
        upper_.insertBack(row, row) = 0;
        sources_.push_back(-1);
      }
    }
    upper_.finalize();
    factors_.analyzePattern(upper_);
  }

  Device& device_;
  std::vector<int> sources_;
  Eigen::SparseMatrix<double> upper_;
  Eigen::SimplicialLLT<Eigen::SparseMatrix<double>, Eigen::Upper> factors_;
};

}  // namespace

std::unique_ptr<DirectSolver> sparse_cholesky(Device& device) {
  return std::make_unique<SparseCholesky>(device);
}

}  // namespace dexel::optimize
