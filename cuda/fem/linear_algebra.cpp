#include "cuda/fem/linear_algebra.h"

namespace dexel::fem {
namespace {

class MatrixFreeProduct final : public StiffnessProduct {
 public:
  MatrixFreeProduct(Device& device, ElementOperator matrix) : device_(device), matrix_(matrix) {}
  void update() override {}
  void multiply(Span<const double> x, Span<double> out) override {
    multiply_elements(device_, matrix_, x, out);
  }

 private:
  Device& device_;
  ElementOperator matrix_;
};

class SparseProduct final : public StiffnessProduct {
 public:
  SparseProduct(Device& device, ElementOperator matrix)
      : device_(device), matrix_(matrix), storage_(device, matrix.grid) {}
  void update() override { assemble_elements(device_, matrix_, storage_.view()); }
  void multiply(Span<const double> x, Span<double> out) override {
    multiply_sparse(device_, storage_.view(), x, out);
  }

 private:
  Device& device_;
  ElementOperator matrix_;
  SparseStorage storage_;
};

}  // namespace

std::unique_ptr<StiffnessProduct> matrix_free_product(Device& device, ElementOperator matrix) {
  return std::make_unique<MatrixFreeProduct>(device, matrix);
}

std::unique_ptr<StiffnessProduct> assembled_product(Device& device, ElementOperator matrix) {
  if (device.is_cuda()) {
    return cusparse_product(device, matrix);
  }
  return std::make_unique<SparseProduct>(device, matrix);
}

}  // namespace dexel::fem
