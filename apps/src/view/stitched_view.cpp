#include "apps/src/view/stitched_view.hpp"

#include "apps/src/view/vehicle.hpp"
#include "core/src/values/grid.hpp"

namespace chorus {
namespace {

struct Candidate {
  double margin_deg = -1000;  ///< How far inside its field of view the camera has the point.
  int camera = -1;
  FramePoint point;
};

// Beyond its field of view a lens is too poorly known for matching, but still better than a hole.
std::vector<Sight> widened(std::vector<Sight> sights) {
  constexpr double more_deg = 40;
  for (Sight& sight : sights) {
    if (sight.optics) {
      sight.optics->lens.fov_deg += more_deg;
    }
  }
  return sights;
}

std::array<Candidate, 2> best_two(std::span<const Sight> sights, const ScenePoint& point) {
  std::array<Candidate, 2> best;
  for (std::size_t camera = 0; camera < sights.size(); ++camera) {
    const auto& optics = sights[camera].optics;
    if (const auto found = sights[camera].find(point); found && optics) {
      const Vector3 ray = optics->pose.ray_to(point);
      const double from_edge = std::min({found->u, 1 - found->u, found->v, 1 - found->v});
      // The frame's edge counts like that of the field of view, so that feathering has ended by then.
      const double margin =
          std::min(optics->lens.fov_deg / 2 - std::acos(ray.z / length(ray)) / radians(1), 400 * from_edge);
      if (margin > best[1].margin_deg) {
        best[1] = {margin, static_cast<int>(camera), *found};
        std::ranges::sort(best, std::greater{}, &Candidate::margin_deg);
      }
    }
  }
  return best;
}

}  // namespace

Size view_size(const Surface& surface) {
  constexpr double pixels = 800'000;
  const Size size = surface.grid(pixels);
  const auto even = [](int side) { return std::clamp(side & ~1, 8, 8192); };
  return {even(size.width), even(size.height)};
}

StitchedView::StitchedView(Rig rig) : rig_(std::move(rig)) {
  const RigSpec& spec = rig_.spec();
  if (!spec.surface) {
    return;
  }
  const Size size = view_size(*spec.surface);
  background_ = Image({PixelLayout::rgb, size});
  draw_vehicle(*spec.surface, background_);
  const std::vector<Sight> sights = widened(spec.sights);
  texels_.resize(size.area());
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      if (const auto point = spec.surface->at(cell_position(x, size.width), cell_position(y, size.height))) {
        constexpr double feather_deg = 14;
        const auto [first, second] = best_two(sights, *point);
        const double share = std::max(0.0, 1 - (first.margin_deg - second.margin_deg) / feather_deg) / 2;
        texels_[size.index(x, y)] = {
            {first.camera, second.camera}, {first.point, second.point}, spec.feathered ? static_cast<float>(share) : 0};
      }
    }
  }
}

Image StitchedView::render(const Pictures& pictures) const {
  if (texels_.empty()) {
    const int columns = static_cast<int>(std::ceil(std::sqrt(pictures.size())));
    return tiled(pictures, columns, {1920 / columns, 1440 / columns});
  }
  Image view = background_;
  const Size size = view.size();
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const Texel& texel = texels_[size.index(x, y)];
      const auto picture = [&](std::size_t i) {
        return texel.cameras[i] < 0 ? nullptr : pictures[static_cast<std::size_t>(texel.cameras[i])].get();
      };
      const auto part = [&](std::size_t i, float share) {
        return share > 0 ? light_at(*picture(i), texel.points[i]) * share : Rgb{};
      };
      if (picture(0) != nullptr || picture(1) != nullptr) {
        const float second = picture(0) == nullptr ? 1 : picture(1) == nullptr ? 0 : texel.second_share;
        set_light(view, x, y, part(0, 1 - second) + part(1, second));
      }
    }
  }
  return view;
}

}  // namespace chorus
