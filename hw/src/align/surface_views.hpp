#pragma once

#include "chorus/hw/view.hpp"
#include "core/internal/geometry/field_of_view.hpp"
#include "hw/src/align/detail.hpp"
#include "hw/src/align/luma_pyramid.hpp"
#include "hw/src/align/surface_grid.hpp"
#include "hw/src/isp/workers.hpp"

namespace chorus {

/// One camera's pictures, laid on a grid.
struct SurfaceView {
  std::vector<float> sound;                 ///< 1 in the cells that have detail, and 0 elsewhere.
  std::vector<std::vector<float>> details;  ///< For each set.
};

using CameraPair = std::array<std::size_t, 2>;

struct SurfaceViews {
  SurfaceGrid grid;
  std::vector<Mount> mounts;
  std::vector<SurfaceView> cameras;

  /// The cameras that share more than a sliver.
  [[nodiscard]] std::vector<CameraPair> pairs() const;
  [[nodiscard]] Correlation correlation(CameraPair pair) const;
  /// The mean of all pairs' correlations, by area.
  [[nodiscard]] std::optional<double> alignment() const;
};

/// A rig's pictures, ready to be laid on its surface for any poses.
class RigPictures {
 public:
  /// Every camera has optics, and a picture in every set.
  RigPictures(const Surface& surface, std::span<const FieldOfView> cameras, std::span<const Pictures> sets,
              int threads);

  [[nodiscard]] const std::vector<Mount>& given_mounts() const { return given_; }
  [[nodiscard]] SurfaceViews laid_out(const std::vector<Mount>& mounts, int level,
                                      DetailScale scale = DetailScale::logarithmic) const;
  /// The distance in a camera's frame between the points of two cells.
  [[nodiscard]] double pixels_between(const SurfaceViews& views, std::size_t camera, Pixel from, Pixel to) const;

 private:
  [[nodiscard]] SurfaceView view_of(std::size_t camera, const Mount& mount, const SurfaceGrid& grid,
                                    DetailScale scale) const;

  Surface surface_;
  std::vector<FieldOfView> cameras_;
  std::vector<Lens> lenses_;
  std::vector<Mount> given_;
  std::vector<std::vector<LumaPyramid>> pyramids_;  ///< By camera, and then by set.
  Workers workers_;
};

}  // namespace chorus
