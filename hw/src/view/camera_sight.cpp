#include "hw/src/view/camera_sight.hpp"

#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

// Beyond its field of view a lens is too poorly known for matching, but still better than a hole.
constexpr double shown_beyond_fov_deg = 20;
// What a share of the frame is worth in margin. The outer 2 % of a frame are then about as wide as the feathering.
constexpr float degrees_per_frame = 400;

Vector3 ray_at(double angle, double azimuth) {
  return {std::sin(angle) * std::cos(azimuth), std::sin(angle) * std::sin(azimuth), std::cos(angle)};
}

/// The angle up to which rays land ever further from the principal point.
double widest_sound_angle(const Lens& lens) {
  constexpr double step = radians(0.25);
  constexpr int azimuths = 8;
  const double most = radians(lens.model == Lens::Model::pinhole ? 89 : 179);
  std::array<double, azimuths> reached{};
  double angle = 0;
  for (; angle + step < most; angle += step) {
    for (int turn = 0; turn < azimuths; ++turn) {
      const Pixel pixel = pixel_of(lens, ray_at(angle + step, radians(360.0 * turn / azimuths)));
      const double radius = std::hypot(pixel.x - lens.cx, pixel.y - lens.cy);
      // Some models pass a pole, and come back on the other side.
      if (!(radius > reached[turn] && radius < 20.0 * (lens.size.width + lens.size.height))) {
        return angle;
      }
      reached[turn] = radius;
    }
  }
  return angle;
}

/// Turns zeros and large values into each cell's distance from the nearest zero, by a chamfer in two passes.
void spread_distances(Size size, std::vector<float>& distances) {
  for (const int step : {1, -1}) {
    for (std::size_t count = 0; count < distances.size(); ++count) {
      const auto at = static_cast<int>(step > 0 ? count : distances.size() - 1 - count);
      for (const auto& [dx, dy] : {std::pair{1, 0}, {1, 1}, {0, 1}, {-1, 1}}) {
        const int x = at % size.width - step * dx;
        const int y = at / size.width - step * dy;
        if (x >= 0 && x < size.width && y >= 0 && y < size.height) {
          const float way = dx * dy == 0 ? 1 : std::numbers::sqrt2_v<float>;
          distances[at] = std::min(distances[at], distances[size.index(x, y)] + way);
        }
      }
    }
  }
}

}  // namespace

CameraSight::CameraSight(const Lens& lens, const Pose* pose, const Image* mask)
    : lens_(lens), widest_angle_(widest_sound_angle(lens)) {
  const Pose placed = pose != nullptr ? pose->with_position() : Pose{{}, Pose::from_yaw_pitch_roll(0, 0, 0)};
  position_ = placed.position;
  // What comes from a homography may scale and shear, so its transpose is not its inverse.
  to_camera_ = pose != nullptr && pose->ground_to_ray ? inverted(placed.rotation) : transposed(placed.rotation);
  if (mask != nullptr) {
    measure_mask(*mask);
  }
}

Vector3 CameraSight::direction() const { return transform(inverted(to_camera_), Vector3{0, 0, 1}); }

void CameraSight::measure_mask(const Image& mask) {
  constexpr int cells = 320;
  constexpr float far = 4 * cells;
  mask_size_ = {cells, std::clamp(cells * lens_.size.height / lens_.size.width, 2, 4 * cells)};
  const FieldOfView masked{.mask = {std::shared_ptr<void>(), &mask}};
  std::vector<float> from_black;
  std::vector<float> from_white;
  for (int y = 0; y < mask_size_.height; ++y) {
    for (int x = 0; x < mask_size_.width; ++x) {
      const bool white = masked.unmasked({cell_position(x, mask_size_.width), cell_position(y, mask_size_.height)});
      from_black.push_back(white ? far : 0);
      from_white.push_back(white ? 0 : far);
    }
  }
  spread_distances(mask_size_, from_black);
  spread_distances(mask_size_, from_white);
  for (std::size_t at = 0; at < from_black.size(); ++at) {
    // The edge is put at the outermost white cell, so that no bodywork shows.
    mask_distances_.push_back((from_black[at] > 0 ? from_black[at] - 1 : -from_white[at]) / cells);
  }
}

float CameraSight::distance_from_mask(FramePoint point) const {
  float distance = 0;
  for (const Tap& tap : cell_taps(mask_size_, point.u, point.v)) {
    distance += tap.weight * mask_distances_[tap.index];
  }
  return distance;
}

Sighting CameraSight::find(const ScenePoint& point) const {
  // The end of the lens's model is a hard limit, and must not move the seams that lie well within it.
  constexpr double model_end_steepness = 4;
  Vector3 ray = transform(to_camera_, point.distant ? point.at : point.at - position_);
  const double angle = std::atan2(std::sqrt(ray.x * ray.x + ray.y * ray.y), ray.z);
  if (angle > widest_angle_) {
    ray = ray_at(widest_angle_, std::atan2(ray.y, ray.x));
  }
  const FramePoint at = frame_point_of(pixel_of(lens_, ray), lens_.size);
  float inside_frame = std::min({at.u, 1 - at.u, at.v, 1 - at.v});
  if (!std::isfinite(at.u + at.v + angle)) {
    return {};
  }
  if (!mask_distances_.empty()) {
    inside_frame = std::min(inside_frame, distance_from_mask(at));
  }
  const double inside_fov = lens_.fov_deg / 2 - angle / radians(1);
  const double inside_picture =
      std::min<double>(degrees_per_frame * inside_frame, model_end_steepness * (widest_angle_ - angle) / radians(1));
  const auto margin = [&](double inside_lens) {
    return std::max(unseen_margin, static_cast<float>(std::min(inside_lens, inside_picture)));
  };
  return {{std::clamp(at.u, -1.F, 2.F), std::clamp(at.v, -1.F, 2.F)},
          margin(inside_fov + shown_beyond_fov_deg),
          margin(inside_fov)};
}

}  // namespace chorus
