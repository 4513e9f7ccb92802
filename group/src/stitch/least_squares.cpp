#include "group/src/stitch/least_squares.hpp"

#include <algorithm>

#include <Eigen/Cholesky>
#include <Eigen/SparseCholesky>

namespace chorus {
namespace {

Eigen::SparseMatrix<double> lower_triangle(const SumOfSquares& sum, std::size_t unknowns) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(sum.entries().size());
  for (const SumOfSquares::Entry& entry : sum.entries()) {
    triplets.emplace_back(entry.row, entry.column, entry.value);
  }
  const auto size = static_cast<Eigen::Index>(unknowns);
  Eigen::SparseMatrix<double> lower(size, size);
  lower.setFromTriplets(triplets.begin(), triplets.end());
  return lower;
}

}  // namespace

void SumOfSquares::add(std::span<const Term> terms, double weight) {
  for (const Term& a : terms) {
    for (const Term& b : terms) {
      if (a.unknown >= b.unknown) {
        entries_.push_back({a.unknown, b.unknown, weight * a.factor * b.factor});
      }
    }
  }
}

SparseMatrix::SparseMatrix(const SumOfSquares& sum, std::size_t unknowns) {
  const Eigen::SparseMatrix<double> whole = lower_triangle(sum, unknowns).selfadjointView<Eigen::Lower>();
  starts_.assign(whole.outerIndexPtr(), whole.outerIndexPtr() + unknowns + 1);
  columns_.assign(whole.innerIndexPtr(), whole.innerIndexPtr() + starts_.back());
  factors_.assign(whole.valuePtr(), whole.valuePtr() + starts_.back());
}

void SparseMatrix::multiply(std::span<const Quad> values, std::span<Quad> product) const {
  for (std::size_t row = 0; row < product.size(); ++row) {
    Quad sum{};
    for (int entry = starts_[row], end = starts_[row + 1]; entry < end; ++entry) {
      sum += values[columns_[entry]] * factors_[entry];
    }
    product[row] = sum;
  }
}

SparseSolver::SparseSolver(const SumOfSquares& sum, std::size_t unknowns) {
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factored(lower_triangle(sum, unknowns));
  // Eigen would substitute for one right side at a time, in doubles. Four at once in floats is five times as fast.
  const Eigen::SparseMatrix<double>& lower = factored.matrixL().nestedExpression();
  starts_.assign(lower.outerIndexPtr(), lower.outerIndexPtr() + unknowns + 1);
  rows_.assign(lower.innerIndexPtr(), lower.innerIndexPtr() + starts_.back());
  factors_.assign(lower.valuePtr(), lower.valuePtr() + starts_.back());
  const Eigen::VectorXd inverse = factored.vectorD().cwiseInverse();
  inverse_diagonal_.assign(inverse.begin(), inverse.end());
  order_.assign(factored.permutationP().indices().begin(), factored.permutationP().indices().end());
  permuted_.resize(order_.size());
}

void SparseSolver::solve(std::span<Quad> values) {
  for (std::size_t i = 0; i < order_.size(); ++i) {
    permuted_[order_[i]] = values[i];
  }
  substitute_forwards();
  substitute_backwards();
  for (std::size_t i = 0; i < order_.size(); ++i) {
    values[i] = permuted_[order_[i]];
  }
}

// Solves L y = b in place.
void SparseSolver::substitute_forwards() {
  const int count = static_cast<int>(order_.size());
  const int* rows = rows_.data();
  const float* factors = factors_.data();
  Quad* x = permuted_.data();
  for (int column = 0; column < count; ++column) {
    const Quad known = x[column];
    for (int entry = starts_[column], end = starts_[column + 1]; entry < end; ++entry) {
      x[rows[entry]] -= known * factors[entry];
    }
  }
}

// Solves D Lᵀ x = y in place.
void SparseSolver::substitute_backwards() {
  const int count = static_cast<int>(order_.size());
  const int* rows = rows_.data();
  const float* factors = factors_.data();
  Quad* x = permuted_.data();
  for (int column = count - 1; column >= 0; --column) {
    // Two sums, so that one addition need not wait for the last.
    Quad even = x[column] * inverse_diagonal_[column];
    Quad odd{};
    int entry = starts_[column + 1] - 1;
    for (const int first = starts_[column]; entry > first; entry -= 2) {
      even -= x[rows[entry]] * factors[entry];
      odd -= x[rows[entry - 1]] * factors[entry - 1];
    }
    x[column] = entry == starts_[column] ? even + odd - x[rows[entry]] * factors[entry] : even + odd;
  }
}

namespace {

std::vector<Quad> solve_all_components(std::span<const DifferenceConstraint> constraints, std::size_t cameras) {
  // Differences leave a common offset open. This weak pull picks the smallest solution.
  constexpr double pull_to_zero = 1e-4;
  const auto count = static_cast<Eigen::Index>(cameras);
  Eigen::MatrixXd normal = Eigen::MatrixXd::Identity(count, count) * pull_to_zero;
  Eigen::MatrixXd targets = Eigen::MatrixXd::Zero(count, 3);
  for (const DifferenceConstraint& constraint : constraints) {
    const auto a = static_cast<Eigen::Index>(constraint.cameras[0]);
    const auto b = static_cast<Eigen::Index>(constraint.cameras[1]);
    normal(a, a) += constraint.weight;
    normal(b, b) += constraint.weight;
    normal(std::max(a, b), std::min(a, b)) -= constraint.weight;
    for (int channel = 0; channel < 3; ++channel) {
      targets(a, channel) += constraint.weight * constraint.difference[channel];
      targets(b, channel) -= constraint.weight * constraint.difference[channel];
    }
  }
  const Eigen::MatrixXf solution = normal.llt().solve(targets).cast<float>();
  std::vector<Quad> values;
  values.reserve(cameras);
  for (Eigen::Index camera = 0; camera < count; ++camera) {
    values.push_back(Quad{solution(camera, 0), solution(camera, 1), solution(camera, 2), 0});
  }
  return values;
}

}  // namespace

std::vector<Quad> solve_differences(std::span<const DifferenceConstraint> constraints, std::size_t cameras) {
  std::vector<Quad> values = solve_all_components(constraints, cameras);
  if (!std::ranges::all_of(constraints, &DifferenceConstraint::has_colour)) {
    std::vector<DifferenceConstraint> with_colour;
    std::ranges::copy_if(constraints, std::back_inserter(with_colour), &DifferenceConstraint::has_colour);
    const std::vector<Quad> colours = solve_all_components(with_colour, cameras);
    for (std::size_t camera = 0; camera < cameras; ++camera) {
      values[camera] = Quad{values[camera][0], colours[camera][1], colours[camera][2], 0};
    }
  }
  return values;
}

}  // namespace chorus
