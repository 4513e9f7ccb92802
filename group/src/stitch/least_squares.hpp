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

/// A sparse linear least-squares problem whose left side stays, factorised once so that each solve is quick.
class SparseLeastSquares {
 public:
  /// Adds weight · (Σ factor · unknown − target)² to the cost.
  void add(std::span<const Term> terms, double weight);
  /// Call once, after the last `add`. The cost must have one least point.
  void factorise(int unknowns);

  /// Takes Σ weight · factor · target for each unknown, and leaves the solution there. Solves four problems at once.
  void solve(std::vector<Quad>& values);

 private:
  struct Entry {
    int row;
    int column;
    double value;
  };

  std::vector<Entry> entries_;
  std::vector<int> order_;
  std::vector<int> starts_;  ///< Of the columns of L, in LDLᵀ.
  std::vector<int> rows_;
  std::vector<float> factors_;
  std::vector<float> inverse_diagonal_;
  std::vector<Quad> permuted_;
};

/// A wish that two cameras' values differ by `difference`, the first less the second.
struct Tie {
  std::array<std::size_t, 2> cameras;
  float weight;
  Quad difference;
};

/// The smallest values that meet the ties best.
[[nodiscard]] std::vector<Quad> solve_ties(std::span<const Tie> ties, std::size_t cameras);

}  // namespace chorus
