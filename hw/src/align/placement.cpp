#include "hw/src/align/placement.hpp"

#include <Eigen/Cholesky>

namespace chorus {
namespace {

struct Tolerance {
  double turn;
  double shift;

  [[nodiscard]] double of(std::size_t part) const { return part < 3 ? turn : shift; }
  [[nodiscard]] double squared_size(const Move& move) const {
    return std::pow(length(turn_in(move)) / turn, 2) + std::pow(length(shift_in(move)) / shift, 2);
  }
};

/// How far a camera that was knocked or roughly measured is off, and how well one that is right can be found.
constexpr Tolerance of_a_moved_camera{radians(1), 0.03};
constexpr Tolerance of_a_right_camera{radians(0.05), 0.002};
constexpr Tolerance unchanged_within{radians(0.2), 0.015};

struct Placement {
  std::vector<Mount> mounts;
  double growth = 0;
};

Placement fit_place(std::vector<Mount> mounts, std::span<const Mount> given, const std::vector<bool>& right,
                    bool ground) {
  constexpr int steps = 3;
  Placement placement{std::move(mounts)};
  for (int step = 0; step < steps; ++step) {
    // The sphere has no fourth freedom.
    Eigen::Matrix4d normal = Eigen::Vector4d(0, 0, 0, ground ? 1e-9 : 1).asDiagonal();
    Eigen::Vector4d pull = Eigen::Vector4d::Zero();
    for (std::size_t camera = 0; camera < given.size(); ++camera) {
      const std::vector<Move> freedoms = common_moves(placement.mounts[camera], ground);
      const Move move = placement.mounts[camera].move_from(given[camera]);
      for (std::size_t part = 0; part < move.size(); ++part) {
        const double weight = 1 / (right[camera] ? of_a_right_camera : of_a_moved_camera).of(part);
        Eigen::Vector4d row = Eigen::Vector4d::Zero();
        std::ranges::transform(freedoms, row.data(), [&](const Move& freedom) { return weight * freedom[part]; });
        normal += row * row.transpose();
        pull -= row * weight * move[part];
      }
    }
    const Eigen::Vector4d amount = normal.ldlt().solve(pull);
    const Vector3 turn = ground ? Vector3{0, 0, amount[2]} : Vector3{amount[0], amount[1], amount[2]};
    for (Mount& mount : placement.mounts) {
      const Vector3 place =
          transform(rotation_about(turn), mount.position) * (1 + amount[3]) + Vector3{amount[0], amount[1], 0};
      mount = mount.moved(move_of(turn, ground ? place - mount.position : Vector3{}));
    }
    placement.growth += amount[3];
  }
  return placement;
}

std::vector<bool> unchanged_in(const Placement& placement, std::span<const Mount> given) {
  std::vector<bool> unchanged(given.size());
  for (std::size_t camera = 0; camera < given.size(); ++camera) {
    unchanged[camera] = unchanged_within.squared_size(placement.mounts[camera].move_from(given[camera])) < 1;
  }
  return unchanged;
}

// A few large moves are likelier than many small ones.
double unlikeliness(const Placement& placement, std::span<const Mount> given) {
  double sum = 0;
  for (std::size_t camera = 0; camera < given.size(); ++camera) {
    sum += std::log1p(of_a_right_camera.squared_size(placement.mounts[camera].move_from(given[camera])));
  }
  return sum;
}

std::vector<Mount> best_place(const std::vector<Mount>& mounts, std::span<const Mount> given, bool ground) {
  // One camera's height alone is a poor measure of a whole rig.
  constexpr double most_growth = 0.015;
  const Placement by_all = fit_place(mounts, given, std::vector<bool>(given.size()), ground);
  std::optional<Placement> best;
  for (std::size_t anchor = 0; anchor < given.size(); ++anchor) {
    std::vector<bool> right(given.size());
    right[anchor] = true;
    right = unchanged_in(fit_place(mounts, given, right, ground), given);
    // On the sphere any one camera can be made to stand as it was, which proves nothing.
    if (std::ranges::count(right, true) < (ground ? 1 : 2)) {
      continue;
    }
    Placement placement = fit_place(mounts, given, right, ground);
    if (std::abs(placement.growth - by_all.growth) < most_growth &&
        (!best || unlikeliness(placement, given) < unlikeliness(*best, given))) {
      best = std::move(placement);
    }
  }
  return best.value_or(by_all).mounts;
}

}  // namespace

std::vector<Move> common_moves(const Mount& mount, bool ground) {
  if (!ground) {
    return {move_of({1, 0, 0}, {}), move_of({0, 1, 0}, {}), move_of({0, 0, 1}, {})};
  }
  constexpr Vector3 up{0, 0, 1};
  return {move_of({}, {1, 0, 0}), move_of({}, {0, 1, 0}), move_of(up, cross(up, mount.position)),
          move_of({}, mount.position)};
}

void put_back_in_place(std::span<const std::size_t> cameras, std::span<const Mount> given, bool ground,
                       std::vector<Mount>& mounts) {
  std::vector<Mount> own;
  std::vector<Mount> own_given;
  for (const std::size_t camera : cameras) {
    own.push_back(mounts[camera]);
    own_given.push_back(given[camera]);
  }
  own = best_place(own, own_given, ground);
  for (std::size_t index = 0; index < cameras.size(); ++index) {
    mounts[cameras[index]] = own[index];
  }
}

}  // namespace chorus
