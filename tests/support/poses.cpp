#include "tests/support/poses.hpp"

#include <nlohmann/json.hpp>

#include "chorus/core/error.hpp"
#include "core/internal/base/grid.hpp"
#include "hw/internal/canvas.hpp"
#include "hw/src/align/mount.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {

Pose knocked(const Pose& pose, Vector3 turn_deg, Vector3 shift) {
  return Mount(pose).moved(move_of(turn_deg * radians(1), shift)).pose();
}

PoseChange worst_miss(std::span<const PoseFinding> findings, std::span<const FieldOfView> truth) {
  PoseChange worst;
  for (std::size_t camera = 0; camera < truth.size(); ++camera) {
    const PoseChange miss =
        change_between(truth[camera].optics.value_or(Optics{}).pose, findings[camera].pose.value_or(Pose{}));
    worst = {std::max(worst.turn_deg, miss.turn_deg), std::max(worst.shift, miss.shift)};
  }
  return worst;
}

Image turned_picture(const Image& picture, const Lens& lens, Vector3 turn_deg) {
  const Size size = picture.size();
  const Matrix3 rotation = rotation_about(turn_deg * radians(1));
  Image turned({PixelLayout::rgb, size});
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      if (const auto ray = lens.unproject({cell_position(x, size.width), cell_position(y, size.height)})) {
        const Pixel from = pixel_of(frame_point_of(pixel_of(lens, transform(rotation, *ray)), lens.size), size);
        const auto nearest = [](double at, int side) {
          return std::clamp(static_cast<int>(std::lround(at)), 0, side - 1);
        };
        std::ranges::copy(codes_at(picture, nearest(from.x, size.width), nearest(from.y, size.height)),
                          turned.row(y) + 3 * x);
      }
    }
  }
  return turned;
}

double judge_alignment(const std::filesystem::path& rig) {
  const Outcome outcome = Process({"/usr/bin/python3", data_path("tools/seam-judge"), rig}).wait();
  if (outcome.status != 0) {
    throw Error(outcome.err);
  }
  return nlohmann::json::parse(outcome.out).at("input").at("alignment");
}

}  // namespace chorus::test
