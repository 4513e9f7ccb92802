#pragma once

#include "hw/internal/shown_pictures.hpp"
#include "hw/src/view/view_geometry.hpp"
#include "hw/src/view_gpu/gpu_error.hpp"

namespace chorus {

/// Draws one view through OpenGL ES 3.0, in a context of its own. Make its calls one at a time, from any thread.
class GpuRenderer {
 public:
  virtual ~GpuRenderer() = default;

  [[nodiscard]] virtual bool prefers_dmabufs() const = 0;

  /// The geometry is the same in each call. Returns once the view is complete, and the pictures are no longer read.
  /// Throws `GpuError`; and `Error` for an image that is neither mapped nor can be imported.
  virtual void render(ViewGeometry& geometry, std::span<const ShownPicture> pictures, Image& view) = 0;
};

/// Throws `GpuError`.
[[nodiscard]] std::unique_ptr<GpuRenderer> open_gpu_renderer(Size view);

}  // namespace chorus
