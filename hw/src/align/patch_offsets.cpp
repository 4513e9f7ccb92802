#include "hw/src/align/patch_offsets.hpp"

#include <Eigen/Eigenvalues>

namespace chorus {
namespace {

constexpr int offset_patch_side = 16;

/// The sums of one step of Lucas and Kanade's method.
struct Gradients {
  void add(const std::array<Eigen::Vector2d, 2>& both, double difference, int x, int y) {
    shared += (both[0] * both[1].transpose() + both[1] * both[0].transpose()) / 2;
    own += (both[0] * both[0].transpose() + both[1] * both[1].transpose()) / 2;
    pull += (both[0] + both[1]) * difference / 2;
    weighted_place += Eigen::Vector3d(x, y, 1) * (both[0] + both[1]).squaredNorm();
  }

  /// One camera's gradient times the other's. Noise, and what only one of them shows, add nothing to it on average.
  Eigen::Matrix2d shared = Eigen::Matrix2d::Zero();
  Eigen::Matrix2d own = Eigen::Matrix2d::Zero();
  Eigen::Vector2d pull = Eigen::Vector2d::Zero();
  Eigen::Vector3d weighted_place = Eigen::Vector3d::Zero();
};

class PatchMatcher {
 public:
  PatchMatcher(const SurfaceViews& views, CameraPair pair, std::size_t set)
      : views_(views),
        pair_(pair),
        size_(views.grid.size()),
        first_sound_(views.cameras[pair[0]].sound),
        second_sound_(views.cameras[pair[1]].sound),
        first_(views.cameras[pair[0]].details[set]),
        second_(views.cameras[pair[1]].details[set]) {}

  void measure(int left, int top, int reach, std::vector<PatchOffset>& offsets) const {
    constexpr double least_correlation = 0.4;
    // A patch may slide along an edge for nothing, so a farther match has to be a little better.
    constexpr double cost_per_cell = 0.015;
    Place best{left, top};
    Correlation sums = compare(best);
    if (!is_usable(sums)) {
      return;
    }
    double best_score = sums.value();
    for (int dy = -reach; dy <= reach; ++dy) {
      for (int dx = -reach; dx <= reach; ++dx) {
        const Correlation there = compare({left, top, dx, dy});
        if (const double score = there.value() - cost_per_cell * std::hypot(dx, dy);
            is_usable(there) && score > best_score) {
          best = {left, top, dx, dy};
          best_score = score;
          sums = there;
        }
      }
    }
    if (sums.value() >= least_correlation) {
      interpolate(best, sums, offsets);
    }
  }

 private:
  /// A patch of the first camera, and how far from it the second's lies.
  struct Place {
    int left = 0;
    int top = 0;
    int dx = 0;
    int dy = 0;
  };

  static bool is_usable(const Correlation& sums) {
    return sums.count >= offset_patch_side * offset_patch_side / 2.0 && sums.contrast() >= least_contrast_ev;
  }

  /// Calls `visit(x, y, first cell, second cell)` for the cells that are sound in both, and not on the grid's edge.
  void for_cells(Place place, const auto& visit) const {
    const int right = std::min(place.left + offset_patch_side, size_.width - 1 - std::max(0, place.dx));
    const int bottom = std::min(place.top + offset_patch_side, size_.height - 1 - std::max(0, place.dy));
    for (int y = std::max(place.top, 1 - std::min(0, place.dy)); y < bottom; ++y) {
      for (int x = std::max(place.left, 1 - std::min(0, place.dx)); x < right; ++x) {
        const std::size_t a = size_.index(x, y);
        const std::size_t b = size_.index(x + place.dx, y + place.dy);
        if (first_sound_[a] * second_sound_[b] > 0) {
          visit(x, y, a, b);
        }
      }
    }
  }

  Correlation compare(Place place) const {
    Correlation sums;
    for_cells(place, [&](int /*x*/, int /*y*/, std::size_t a, std::size_t b) { sums.add(first_[a], second_[b]); });
    return sums;
  }

  void interpolate(Place place, const Correlation& sums, std::vector<PatchOffset>& offsets) const {
    const double first_scale = std::sqrt(sums.count / sums.first_energy);
    const double second_scale = std::sqrt(sums.count / sums.second_energy);
    const std::size_t row = size_.width;
    const auto is_inner = [&](const std::vector<float>& sound, std::size_t cell) {
      return sound[cell - 1] * sound[cell + 1] * sound[cell - row] * sound[cell + row] > 0;
    };
    const auto gradient = [&](const std::vector<float>& detail, std::size_t cell, double scale) -> Eigen::Vector2d {
      return Eigen::Vector2d(detail[cell + 1] - detail[cell - 1], detail[cell + row] - detail[cell - row]) * scale / 2;
    };
    Gradients gradients;
    for_cells(place, [&](int x, int y, std::size_t a, std::size_t b) {
      if (is_inner(first_sound_, a) && is_inner(second_sound_, b)) {
        gradients.add({gradient(first_, a, first_scale), gradient(second_, b, second_scale)},
                      first_[a] * first_scale - second_[b] * second_scale, x, y);
      }
    });
    if (gradients.weighted_place.z() > 0) {
      add_directions(place, gradients, sums.value(), offsets);
    }
  }

  void add_directions(Place place, const Gradients& gradients, double correlation,
                      std::vector<PatchOffset>& offsets) const {
    // The filter makes this many neighbouring cells share their errors.
    constexpr double cells_per_sample = 14;
    constexpr double least_sigma = 0.1;
    // Along an edge, what little structure there is comes from its ends and from noise.
    constexpr double least_share_of_strongest = 0.08;
    // Gradients that agree less than this may do so by chance.
    constexpr double least_shared = 0.5;
    const Eigen::Vector3d& weighted = gradients.weighted_place;
    const Pixel centre{weighted.x() / weighted.z(), weighted.y() / weighted.z()};
    const std::optional<ScenePoint> point = views_.grid.at(centre);
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> directions;
    directions.computeDirect(gradients.shared);
    for (int i = 0; i < 2 && point; ++i) {
      const double strength = directions.eigenvalues()[i];
      const Eigen::Vector2d unit = directions.eigenvectors().col(i);
      if (strength <= least_share_of_strongest * std::abs(directions.eigenvalues()[1]) ||
          strength < least_shared * unit.dot(gradients.own * unit)) {
        continue;
      }
      PatchOffset offset{pair_, centre, {unit.x(), unit.y()}};
      offset.cells =
          unit.dot(Eigen::Vector2d(place.dx, place.dy)) + std::clamp(unit.dot(gradients.pull) / strength, -1.5, 1.5);
      const double unexplained = std::max(0.0, 2 * (1 - correlation) / correlation);
      offset.sigma = std::sqrt(unexplained * cells_per_sample / strength + least_sigma * least_sigma);
      for (std::size_t side = 0; side < 2; ++side) {
        offset.slides[side] = views_.grid.slide(views_.mounts[pair_[side]].position, *point, offset.along);
      }
      offsets.push_back(offset);
    }
  }

  const SurfaceViews& views_;
  CameraPair pair_;
  Size size_;
  const std::vector<float>& first_sound_;
  const std::vector<float>& second_sound_;
  const std::vector<float>& first_;
  const std::vector<float>& second_;
};

}  // namespace

std::vector<PatchOffset> measure_offsets(const SurfaceViews& views, CameraPair pair, int reach) {
  constexpr int step = offset_patch_side / 2;
  const Size size = views.grid.size();
  std::vector<PatchOffset> offsets;
  for (std::size_t set = 0; set < views.cameras[pair[0]].details.size(); ++set) {
    const PatchMatcher matcher(views, pair, set);
    for (int top = 0; top + step < size.height; top += step) {
      for (int left = 0; left + step < size.width; left += step) {
        matcher.measure(left, top, reach, offsets);
      }
    }
  }
  return offsets;
}

}  // namespace chorus
