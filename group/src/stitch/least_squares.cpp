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
  const int count = static_cast<int>(order_.size());
  const int* rows = rows_.data();
  const float* factors = factors_.data();
  Quad* x = permuted_.data();
  for (int i = 0; i < count; ++i) {
    x[order_[i]] = values[i];
  }
  for (int column = 0; column < count; ++column) {
    const Quad known = x[column];
    for (int entry = starts_[column], end = starts_[column + 1]; entry < end; ++entry) {
      x[rows[entry]] -= known * factors[entry];
    }
  }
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
  for (int i = 0; i < count; ++i) {
    values[i] = x[order_[i]];
  }
}

std::vector<Quad> solve_ties(std::span<const Tie> ties, std::size_t cameras) {
  constexpr double pull_to_zero = 1e-4;
  const auto count = static_cast<Eigen::Index>(cameras);
  Eigen::MatrixXd normal = Eigen::MatrixXd::Identity(count, count) * pull_to_zero;
  Eigen::MatrixXd targets = Eigen::MatrixXd::Zero(count, 3);
  for (const Tie& tie : ties) {
    const auto a = static_cast<Eigen::Index>(tie.cameras[0]);
    const auto b = static_cast<Eigen::Index>(tie.cameras[1]);
    normal(a, a) += tie.weight;
    normal(b, b) += tie.weight;
    normal(std::max(a, b), std::min(a, b)) -= tie.weight;
    for (int channel = 0; channel < 3; ++channel) {
      targets(a, channel) += tie.weight * tie.difference[channel];
      targets(b, channel) -= tie.weight * tie.difference[channel];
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
