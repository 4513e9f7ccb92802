#include "hw/src/align/robust_fit.hpp"

#include "chorus/core/error.hpp"

#ifdef CHORUS_WITH_CERES

#include <ceres/loss_function.h>
#include <ceres/normal_prior.h>
#include <ceres/numeric_diff_cost_function.h>
#include <ceres/problem.h>
#include <ceres/sized_cost_function.h>
#include <ceres/solver.h>

namespace chorus {
namespace {

using Vector6 = Eigen::Matrix<double, 6, 1>;

class OffsetCost final : public ceres::SizedCostFunction<1, 6, 6> {
 public:
  explicit OffsetCost(const PatchOffset& offset) : offset_(offset) {}

  bool Evaluate(const double* const* moves, double* residual, double** jacobians) const override {
    *residual = offset_.cells / offset_.sigma;
    for (std::size_t side = 0; side < 2; ++side) {
      for (std::size_t part = 0; part < 6; ++part) {
        const double slope = (side == 0 ? -1 : 1) * offset_.slides[side][part] / offset_.sigma;
        *residual += slope * moves[side][part];
        if (jacobians != nullptr && jacobians[side] != nullptr) {
          jacobians[side][part] = slope;
        }
      }
    }
    return true;
  }

 private:
  PatchOffset offset_;
};

struct ReprojectionCost {
  bool operator()(const double* parameters, double* residuals) const {
    Move move{};
    std::copy_n(parameters, move.size(), move.begin());
    const Mount mount = start.moved(move);
    const Pixel pixel = pixel_of(lens, transform(mount.to_camera, sighted.point - mount.position));
    residuals[0] = pixel.x - sighted.pixel.x;
    residuals[1] = pixel.y - sighted.pixel.y;
    return std::isfinite(residuals[0] + residuals[1]);
  }

  const Lens& lens;
  const Mount& start;
  Sighted sighted;
};

void solve_quietly(ceres::Problem& problem, int iterations) {
  ceres::Solver::Options options;
  options.max_num_iterations = iterations;
  options.logging_type = ceres::SILENT;
  constexpr int most_dense_parameters = 48;
  const bool dense = problem.NumParameters() <= most_dense_parameters;
  options.linear_solver_type = dense ? ceres::DENSE_NORMAL_CHOLESKY : options.linear_solver_type;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
}

}  // namespace

void require_solver() {}

std::vector<Move> fit_moves(std::span<const PatchOffset> offsets, std::span<const Move> so_far, const Move& usual) {
  constexpr int iterations = 15;
  std::vector<Move> moves(so_far.size());
  ceres::Problem problem;
  for (const PatchOffset& offset : offsets) {
    problem.AddResidualBlock(new OffsetCost(offset), new ceres::CauchyLoss(inlier_sigmas),
                             moves[offset.cameras[0]].data(), moves[offset.cameras[1]].data());
  }
  const ceres::Matrix stiffness = (Vector6(usual.data()).cwiseInverse() * std::sqrt(patch_redundancy)).asDiagonal();
  for (std::size_t camera = 0; camera < moves.size(); ++camera) {
    problem.AddResidualBlock(new ceres::NormalPrior(stiffness, -Vector6(so_far[camera].data())), nullptr,
                             moves[camera].data());
  }
  solve_quietly(problem, iterations);
  return moves;
}

// The outliers are those of the best fit. If they were chosen anew, giving up a whole overlap would be the cheapest.
std::vector<Move> fit_retreat(std::span<const PatchOffset> offsets, std::span<const Move> so_far,
                              double offsets_per_measurement) {
  // How far a camera that was calibrated is off, in radians and metres, and at how many times that it was knocked.
  constexpr std::array calibrated_within{radians(0.2), 0.01};
  constexpr double knocked_beyond = 3;
  constexpr int iterations = 60;
  std::vector<Move> moves(so_far.size());
  ceres::Problem problem;
  for (PatchOffset offset : offsets) {
    offset.sigma = robust_sigma(offset) * std::sqrt(offsets_per_measurement);
    offset.cells = 0;
    problem.AddResidualBlock(new OffsetCost(offset), nullptr, moves[offset.cameras[0]].data(),
                             moves[offset.cameras[1]].data());
  }
  for (std::size_t camera = 0; camera < moves.size(); ++camera) {
    for (int half = 0; half < 2; ++half) {
      const ceres::Matrix stiffness = ceres::Matrix::Identity(6, 6).middleRows(3 * half, 3) / calibrated_within[half];
      problem.AddResidualBlock(new ceres::NormalPrior(stiffness, -Vector6(so_far[camera].data())),
                               new ceres::CauchyLoss(knocked_beyond), moves[camera].data());
    }
  }
  solve_quietly(problem, iterations);
  return moves;
}

Mount fit_mount(const Lens& lens, const Mount& start, std::span<const Sighted> points, double inlier_px) {
  constexpr int iterations = 100;
  using Cost = ceres::NumericDiffCostFunction<ReprojectionCost, ceres::CENTRAL, 2, 6>;
  Move move{};
  ceres::Problem problem;
  for (const Sighted& sighted : points) {
    problem.AddResidualBlock(new Cost(new ReprojectionCost{lens, start, sighted}), new ceres::CauchyLoss(inlier_px),
                             move.data());
  }
  solve_quietly(problem, iterations);
  return start.moved(move);
}

}  // namespace chorus

#else

namespace chorus {

void require_solver() { throw InputError("this Chorus was built without Ceres, which finding poses needs"); }

std::vector<Move> fit_moves(std::span<const PatchOffset> /*offsets*/, std::span<const Move> /*so_far*/,
                            const Move& /*usual*/) {
  require_solver();
  return {};
}

std::vector<Move> fit_retreat(std::span<const PatchOffset> /*offsets*/, std::span<const Move> /*so_far*/,
                              double /*offsets_per_measurement*/) {
  require_solver();
  return {};
}

Mount fit_mount(const Lens& /*lens*/, const Mount& start, std::span<const Sighted> /*points*/, double /*inlier_px*/) {
  require_solver();
  return start;
}

}  // namespace chorus

#endif
