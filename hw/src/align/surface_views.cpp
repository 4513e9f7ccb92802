#include "hw/src/align/surface_views.hpp"

#include <numeric>

#include "hw/internal/alignment.hpp"
#include "hw/src/align/camera_map.hpp"

namespace chorus {

std::vector<CameraPair> SurfaceViews::pairs() const {
  constexpr float fewest_cells = 128;
  std::vector<CameraPair> found;
  for (std::size_t first = 0; first < cameras.size(); ++first) {
    for (std::size_t second = first + 1; second < cameras.size(); ++second) {
      const std::vector<float>& sound = cameras[first].sound;
      if (std::transform_reduce(sound.begin(), sound.end(), cameras[second].sound.begin(), 0.F) >= fewest_cells) {
        found.push_back({first, second});
      }
    }
  }
  return found;
}

Correlation SurfaceViews::correlation(CameraPair pair) const {
  const SurfaceView& first = cameras[pair[0]];
  const SurfaceView& second = cameras[pair[1]];
  Correlation sums;
  for (std::size_t set = 0; set < first.details.size(); ++set) {
    for (std::size_t cell = 0; cell < first.sound.size(); ++cell) {
      if (first.sound[cell] * second.sound[cell] > 0) {
        sums.add(first.details[set][cell], second.details[set][cell]);
      }
    }
  }
  return sums;
}

std::optional<double> SurfaceViews::alignment() const {
  double sum = 0;
  double area = 0;
  for (const CameraPair pair : pairs()) {
    const Correlation sums = correlation(pair);
    sum += sums.contrast() >= least_contrast_ev ? sums.value() * sums.count : 0;
    area += sums.count;
  }
  return area > 0 ? std::optional(sum / area) : std::nullopt;
}

RigPictures::RigPictures(const Surface& surface, std::span<const FieldOfView> cameras, std::span<const Pictures> sets,
                         int threads)
    : surface_(surface), cameras_(cameras.begin(), cameras.end()), pyramids_(cameras.size()), workers_(threads) {
  for (const FieldOfView& camera : cameras) {
    const Optics optics = camera.optics.value_or(Optics{});
    lenses_.push_back(optics.lens);
    given_.emplace_back(optics.pose);
  }
  workers_.for_stripes(static_cast<int>(cameras.size()), [&](int first, int end) {
    for (int camera = first; camera < end; ++camera) {
      for (const Pictures& set : sets) {
        pyramids_[camera].emplace_back(*set[camera]);
      }
    }
  });
}

SurfaceView RigPictures::view_of(std::size_t camera, const Mount& mount, const SurfaceGrid& grid,
                                 DetailScale scale) const {
  FieldOfView field_of_view = cameras_[camera];
  field_of_view.optics = {lenses_[camera], mount.pose()};
  const CameraMap map(grid, field_of_view);
  SurfaceView view{map.sound()};
  for (const LumaPyramid& pyramid : pyramids_[camera]) {
    const auto frame_pixels = static_cast<float>(pyramid.size().area());
    const auto luma_at = [&](FramePoint point, float share) {
      return pyramid.at(point, share * frame_pixels > 1 ? std::log2(share * frame_pixels) / 2 : 0);
    };
    view.details.push_back(map.detail_of(luma_at, scale));
  }
  return view;
}

SurfaceViews RigPictures::laid_out(const std::vector<Mount>& mounts, int level, DetailScale scale) const {
  SurfaceViews views{{surface_, level}, mounts, std::vector<SurfaceView>(mounts.size())};
  workers_.for_stripes(static_cast<int>(mounts.size()), [&](int first, int end) {
    for (int camera = first; camera < end; ++camera) {
      views.cameras[camera] = view_of(camera, mounts[camera], views.grid, scale);
    }
  });
  return views;
}

double RigPictures::pixels_between(const SurfaceViews& views, std::size_t camera, Pixel from, Pixel to) const {
  const Lens& lens = lenses_[camera];
  const Pose pose = views.mounts[camera].pose();
  const auto first = views.grid.at(from);
  const auto second = views.grid.at(to);
  if (!first || !second) {
    return 0;
  }
  const Pixel a = pixel_of(lens, pose.ray_to(*first));
  const Pixel b = pixel_of(lens, pose.ray_to(*second));
  return std::hypot(a.x - b.x, a.y - b.y) * pyramids_[camera].front().size().width / lens.size.width;
}

std::optional<double> measure_alignment(const Surface& surface, std::span<const FieldOfView> cameras,
                                        std::span<const Pictures> sets, int threads) {
  const RigPictures pictures(surface, cameras, sets, threads);
  return pictures.laid_out(pictures.given_mounts(), 0).alignment();
}

}  // namespace chorus
