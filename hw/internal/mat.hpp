#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "core/internal/geometry/optics.hpp"
#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
// What lies on the ground around a rig while it is aligned. Whatever reads a file throws `InputError`.
namespace chorus {

/// A point of the ground, and the pixel of a frame that shows it.
struct GroundPoint {
  Pixel pixel;
  double x = 0;
  double y = 0;
};

/// The points of each of these cameras, from a points file. A camera that the file leaves out has none.
[[nodiscard]] std::vector<std::vector<GroundPoint>> read_ground_points(const SettingValue& file,
                                                                       std::span<const std::string> cameras,
                                                                       std::span<const Size> frames);

/// An AprilTag that lies face up on the ground.
struct GroundTag {
  int id = 0;
  double size = 0;  ///< The side of the square that the detector finds, which in the classic families is black.
  Vector3 centre;
  Vector3 right;  ///< A unit vector, as the tag is read.

  [[nodiscard]] Vector3 up() const { return {-right.y, right.x, 0}; }
  /// `across` and `upwards` are ±1 at its corners.
  [[nodiscard]] Vector3 at(double across, double upwards) const {
    return centre + (right * across + up() * upwards) * (size / 2);
  }
};

struct TagLayout {
  std::string family = "tag36h11";
  std::vector<GroundTag> tags;     ///< At least one, and no id twice.
  std::vector<std::string> notes;  ///< For the user.

  /// The lowest and the highest corner of the box around the tags, each grown by that factor.
  [[nodiscard]] std::array<Vector3, 2> bounds(double growth = 1) const;
};

/// From apriltag_ros's YAML, or from grids in TOML. `bundle` and `family` may be empty, to leave the choice to the
/// file.
[[nodiscard]] TagLayout read_tag_layout(const std::filesystem::path& path, const std::string& bundle = {},
                                        const std::string& family = {});

// To print at true size. Both throw `InputError` in a build without AprilTag.
/// The whole mat as one drawing.
[[nodiscard]] std::string tag_sheet_svg(const TagLayout& layout);
/// A page for each tag, which says where to lay it.
[[nodiscard]] std::string tag_sheet_pdf(const TagLayout& layout);

}  // namespace chorus
#pragma GCC visibility pop
