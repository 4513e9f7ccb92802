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

/// A sum of weighted squares, Σ weight · (Σ factor · unknown)², as the entries of its symmetric matrix.
class SumOfSquares {
 public:
  struct Entry {
    int row;
    int column;
    double value;
  };

  void add(std::span<const Term> terms, double weight);
  /// Those of the lower triangle. Entries of one place add up.
  [[nodiscard]] std::span<const Entry> entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;
};

/// The matrix of a sum of squares, ready to multiply four vectors at once.
class SparseMatrix {
 public:
  SparseMatrix() = default;
  SparseMatrix(const SumOfSquares& sum, std::size_t unknowns);

  void multiply(std::span<const Quad> values, std::span<Quad> product) const;

 private:
  std::vector<int> starts_;  ///< Where each row begins in `columns_` and `factors_`.
  std::vector<int> columns_;
  std::vector<float> factors_;
};

/// The matrix of a sum of squares, factorised as LDLᵀ so that each solve is quick.
class SparseSolver {
 public:
  SparseSolver() = default;
  /// The sum must have a single minimum.
  SparseSolver(const SumOfSquares& sum, std::size_t unknowns);

  /// Takes four right sides at once, and leaves the solutions in their place.
  void solve(std::span<Quad> values);

 private:
  void substitute_forwards();
  void substitute_backwards();

  std::vector<int> order_;   ///< The place of each unknown in the factorisation.
  std::vector<int> starts_;  ///< Where each column of L begins in `rows_` and `factors_`.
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
  bool has_colour = true;  ///< If not, it says nothing of any component but the first.
};

/// The smallest values that meet the constraints best.
[[nodiscard]] std::vector<Quad> solve_differences(std::span<const DifferenceConstraint> constraints,
                                                  std::size_t cameras);

}  // namespace chorus
