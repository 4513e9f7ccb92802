#include <map>

#include <fmt/core.h>

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "hw/internal/alignment.hpp"
#include "hw/src/align/ground_pose.hpp"
#include "hw/src/align/luma_pyramid.hpp"
#include "hw/src/mat/tag_family.hpp"

namespace chorus {
namespace {

/// The corners of the tags that one camera has seen, four for each.
using TagCorners = std::vector<Sighted>;

/// Finds one camera's tags in pictures that it makes from the camera's, and its pose from them.
class TagFinder {
 public:
  TagFinder(const Lens& lens, const Image& picture, const TagLayout& layout, TagFamily& family)
      : lens_(lens), pyramid_(picture), layout_(layout), family_(family) {}

  PoseFinding find() {
    // One tag leaves the camera's tilt open by degrees.
    constexpr std::size_t fewest_tags = 2;
    // Of the frame's width.
    constexpr double worst_sound_error = 0.003;
    TagCorners corners = look_around();
    const std::size_t seen = corners.size() / 4;
    std::optional<Mount> mount = consensus(corners);
    for (int pass = 0; pass < 2 && mount; ++pass) {
      if (TagCorners better = look_down(*mount); better.size() >= 4 * fewest_tags || corners.size() < 4 * fewest_tags) {
        corners = std::move(better);
      }
      mount = corners.empty() ? std::nullopt : std::optional(fit_mount(lens_, *mount, corners, inlier_px()));
    }
    PoseFinding finding{.evidence = static_cast<int>(corners.size() / 4)};
    if (!mount || corners.size() < 4 * fewest_tags) {
      finding.remark = seen < fewest_tags
                           ? fmt::format(
                                 "sees {} of the listed tags, and needs {}; check --family, which is {}, and "
                                 "that the picture is not mirrored",
                                 seen, fewest_tags, layout_.family)
                           : fmt::format("sees {} tags that do not lie as they are listed", seen);
      return finding;
    }
    const double error = median_error(lens_, *mount, corners);
    finding.pose = mount->pose();
    finding.error_px = error * pyramid_.size().width / lens_.size.width;
    if (error > worst_sound_error * lens_.size.width || corners.size() / 4 < seen / 2) {
      finding.remark = "fits its tags badly; check their sizes and places, and the lens's model";
    }
    return finding;
  }

 private:
  using RayAt = std::function<Vector3(Pixel)>;

  double inlier_px() const { return 1.5 * lens_.size.width / 1280; }

  /// A picture whose pixels show these rays, in camera axes. One of a single tag is in linear light, where a blurred
  /// edge stays in its place. That of a whole scene has too wide a range for it.
  std::vector<std::uint8_t> render(Size size, const RayAt& ray_at, float pyramid_level, bool linear) const {
    std::vector<float> lumas(size.area());
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) {
        const auto point = lens_.project(ray_at({static_cast<double>(x), static_cast<double>(y)}));
        lumas[size.index(x, y)] = point ? pyramid_.at(*point, pyramid_level) : 0;
      }
    }
    const float codes_per_luma = 255 / std::max(std::ranges::max(lumas), 1e-4F);
    std::vector<std::uint8_t> grey(size.area());
    std::ranges::transform(lumas, grey.begin(), [&](float luma) {
      return linear ? static_cast<std::uint8_t>(std::lround(luma * codes_per_luma)) : srgb_code(luma);
    });
    return grey;
  }

  /// The listed tags in such a picture, or only one.
  std::map<int, TagCorners> look(Size size, const RayAt& ray_at, float pyramid_level, const GroundTag* only = nullptr) {
    constexpr std::array<Pixel, 4> corners{{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}};
    std::map<int, TagCorners> found;
    for (const TagSighting& sighting : family_.detect(render(size, ray_at, pyramid_level, only != nullptr), size)) {
      const auto tag = std::ranges::find(layout_.tags, sighting.id, &GroundTag::id);
      const bool whole =
          std::ranges::all_of(sighting.corners, [&](Pixel at) { return lens_.project(ray_at(at)).has_value(); });
      if (tag != layout_.tags.end() && whole && (only == nullptr || only == &*tag) && !found.contains(tag->id)) {
        for (std::size_t i = 0; i < corners.size(); ++i) {
          found[tag->id].push_back({tag->at(corners[i].x, corners[i].y), pixel_of(lens_, ray_at(sighting.corners[i]))});
        }
      }
    }
    return found;
  }

  // The detector needs straight edges, so the lens's view is cut into those of five pinholes.
  TagCorners look_around() {
    constexpr double aside = radians(50);
    constexpr double widest_tangent = 1.1;
    constexpr double most_side = 1400;
    const double step = 1e-3;
    const double pixels_per_radian = std::abs(pixel_of(lens_, {step, 0, 1}).x - pixel_of(lens_, {0, 0, 1}).x) / step *
                                     pyramid_.size().width / lens_.size.width;
    const double tangent =
        std::min(widest_tangent, std::max(pyramid_.size().width, pyramid_.size().height) / 2.0 / pixels_per_radian);
    const double focal = std::min(pixels_per_radian, most_side / 2 / tangent);
    const int side = std::max(16, static_cast<int>(2 * focal * tangent));
    std::map<int, TagCorners> found;
    for (const Vector3 turn : {Vector3{}, {aside, 0, 0}, {-aside, 0, 0}, {0, aside, 0}, {0, -aside, 0}}) {
      const Matrix3 rotation = rotation_about(turn);
      const auto ray_at = [&](Pixel at) {
        return transform(rotation, Vector3{at.x - side / 2.0, at.y - side / 2.0, focal});
      };
      found.merge(look({side, side}, ray_at, static_cast<float>(std::log2(pixels_per_radian / focal))));
    }
    TagCorners all;
    for (const auto& tag : found) {
      all.insert(all.end(), tag.second.begin(), tag.second.end());
    }
    return all;
  }

  // Seen from above, a tag is square, so even a distant one is found, and its corners are exact.
  TagCorners look_down(const Mount& mount) {
    constexpr int side = 192;
    constexpr double tag_pixels = 96;
    // Of the tag's side. A tag that is farther from its listed place has been laid wrongly.
    constexpr double furthest_off = 0.25;
    TagCorners all;
    for (const GroundTag& tag : layout_.tags) {
      const auto ray_at = [&](Pixel at) {
        const Vector3 point = tag.at((2 * at.x - side) / tag_pixels, (side - 2 * at.y) / tag_pixels);
        return transform(mount.to_camera, point - mount.position);
      };
      const Pixel middle{side / 2.0, side / 2.0};
      if (!lens_.project(ray_at(middle))) {
        continue;
      }
      const auto frame_pixels_along = [&](Pixel direction) {
        const Pixel from = pixel_of(lens_, ray_at(middle));
        const Pixel to = pixel_of(lens_, ray_at({middle.x + direction.x, middle.y + direction.y}));
        return std::hypot(to.x - from.x, to.y - from.y);
      };
      const double across = frame_pixels_along({1, 0});
      const double down = frame_pixels_along({0, 1});
      const double level = std::log2(std::min(across, down) * pyramid_.size().width / lens_.size.width);
      const TagCorners corners = look({side, side}, ray_at, static_cast<float>(level), &tag)[tag.id];
      if (!corners.empty() &&
          median_error(lens_, mount, corners) < furthest_off * tag_pixels * std::max(across, down)) {
        all.insert(all.end(), corners.begin(), corners.end());
      }
    }
    return all;
  }

  // A tag may be misread, or lie in the wrong place. So each pair of some of the tags proposes a pose too.
  std::optional<Mount> consensus(const TagCorners& corners) const {
    constexpr std::size_t most_proposers = 10;
    std::optional<Mount> best;
    const auto propose = [&](std::span<const Sighted> from) {
      const std::optional<Mount> mount = first_mount(lens_, from);
      if (mount && mount->position.z > 0 &&
          (!best || median_error(lens_, *mount, corners) < median_error(lens_, *best, corners))) {
        best = mount;
      }
    };
    propose(corners);
    const std::size_t tags = corners.size() / 4;
    const std::size_t stride = tags / most_proposers + 1;
    for (std::size_t first = 0; first < tags; first += stride) {
      for (std::size_t second = first + stride; second < tags; second += stride) {
        TagCorners both(&corners[4 * first], &corners[4 * first] + 4);
        both.insert(both.end(), &corners[4 * second], &corners[4 * second] + 4);
        propose(both);
      }
    }
    return best ? std::optional(fit_mount(lens_, *best, corners, inlier_px())) : std::nullopt;
  }

  const Lens& lens_;
  LumaPyramid pyramid_;
  const TagLayout& layout_;
  TagFamily& family_;
};

}  // namespace

std::vector<PoseFinding> poses_from_tags(std::span<const Lens> lenses, const Pictures& pictures,
                                         const TagLayout& layout) {
  require_solver();
  TagFamily family(layout.family);
  std::vector<PoseFinding> findings;
  for (std::size_t camera = 0; camera < lenses.size(); ++camera) {
    findings.push_back(TagFinder(lenses[camera], *pictures[camera], layout, family).find());
  }
  return findings;
}

}  // namespace chorus
