#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/internal/base/fast_math.hpp"

namespace chorus {

/// One unknown in an equation, and its factor.
struct Term {
  int unknown;
  double factor;
};

/// A sparse linear least-squares problem whose matrix never changes. It is factorised once, so each solve is quick.
class SparseLeastSquares {
 public:
  /// Adds weight · (Σ factor · unknown − target)² to the cost.
  void add(std::span<const Term> terms, double weight);
  /// Call once, after the last `add`. The cost must have a single minimum.
  void factorise(int unknowns);

  /// Takes Σ weight · factor · target for each unknown, and leaves the solution there. Solves four problems at once.
  void solve(std::vector<Quad>& values);

 private:
  struct Entry {
    int row;
    int column;
    double value;
  };

  void substitute_forwards();
  void substitute_backwards();

  std::vector<Entry> entries_;  ///< The lower triangle of the normal matrix, until it is factorised as LDLᵀ.
  std::vector<int> order_;      ///< The place of each unknown in the factorisation.
  std::vector<int> starts_;     ///< Where each column of L begins in `rows_` and `factors_`.
  std::vector<int> rows_;
  std::vector<float> factors_;
  std::vector<float> inverse_diagonal_;
  std::vector<Quad> permuted_;
};

/// Asks that the first camera's value less the second's be `difference`.
struct DifferenceConstraint {
  std::array<std::size_t, 2> cameras;
  float weight;
  Quad difference;
};

/// The smallest values that meet the constraints best.
[[nodiscard]] std::vector<Quad> solve_differences(std::span<const DifferenceConstraint> constraints,
                                                  std::size_t cameras);

}  // namespace chorus
