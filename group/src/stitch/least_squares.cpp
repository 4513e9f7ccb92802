#include "group/src/stitch/least_squares.hpp"

#include <utility>

#include <Eigen/Cholesky>
#include <Eigen/SparseCholesky>

namespace chorus {

void SparseLeastSquares::add(std::span<const Term> terms, double weight) {
  for (const Term& a : terms) {
    for (const Term& b : terms) {
      if (a.unknown >= b.unknown) {
        entries_.push_back({a.unknown, b.unknown, weight * a.factor * b.factor});
      }
    }
  }
}

void SparseLeastSquares::factorise(int unknowns) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries_.size());
  for (const Entry& entry : std::exchange(entries_, {})) {
    triplets.emplace_back(entry.row, entry.column, entry.value);
  }
  Eigen::SparseMatrix<double> normal(unknowns, unknowns);
  normal.setFromTriplets(triplets.begin(), triplets.end());
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factored(normal);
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

void SparseLeastSquares::solve(std::vector<Quad>& values) {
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
void SparseLeastSquares::substitute_forwards() {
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
void SparseLeastSquares::substitute_backwards() {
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

std::vector<Quad> solve_differences(std::span<const DifferenceConstraint> constraints, std::size_t cameras) {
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

}  // namespace chorus
