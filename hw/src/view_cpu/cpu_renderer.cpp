#include "hw/src/view_cpu/cpu_renderer.hpp"

#include <limits>

#include "chorus/core/error.hpp"
#include "core/internal/base/image_checks.hpp"

namespace chorus {
namespace {

void require_readable(const Image& picture) {
  require_mapped(picture);
  // The kernel keeps its offsets in 32 bits.
  const std::size_t stride = std::ranges::max(picture.planes(), {}, &ImagePlane::stride).stride;
  if (stride > static_cast<std::size_t>(std::numeric_limits<std::int32_t>::max() / picture.size().height)) {
    throw Error("a view cannot read a picture whose plane spans more than 2 GiB");
  }
}

}  // namespace

void CpuRenderer::prepare_source(std::size_t camera, const ShownPicture& picture) {
  const CellPlan::Camera& planned = plan_.cameras[camera];
  CellSource& source = sources_[camera];
  source.mipmaps.build(*picture.image, planned.mipmaps);
  if (picture.is_corrected()) {
    source.slopes.clear();
    return;
  }
  std::vector<float>& gains = gains_[camera];
  gains.resize(3 * planned.nodes.size());
  float* next = gains.data();
  for (const FramePoint node : planned.nodes) {
    const Rgb gain = picture.gain_at(node);
    *next++ = gain.r;
    *next++ = gain.g;
    *next++ = gain.b;
  }
  slopes_of_gains(gains, source.slopes);
}

void CpuRenderer::render(ViewGeometry& geometry, std::span<const ShownPicture> pictures, Image& view) {
  require_mapped(view);
  for (const ShownPicture& picture : pictures) {
    if (picture.image) {
      require_readable(*picture.image);
    }
  }
  std::vector<Size> sizes = sizes_of(pictures);
  if (planned_revision_ != geometry.revision() || planned_sizes_ != sizes) {
    plan_.lay_out(geometry.flat_mesh(), geometry.overlay(), sizes, geometry.spec().feathered);
    planned_revision_ = geometry.revision();
    planned_sizes_ = std::move(sizes);
  }
  sources_.resize(pictures.size());
  gains_.resize(pictures.size());
  workers_.for_stripes(static_cast<int>(pictures.size()), [&](int first, int end) {
    for (int camera = first; camera < end; ++camera) {
      if (pictures[camera].image) {
        prepare_source(camera, pictures[camera]);
      }
    }
  });
  const CellJob job{plan_, sources_, geometry.overlay(), view};
  workers_.for_stripes(plan_.grid.height, [&](int first, int end) { draw_cell_rows(job, first, end); });
}

}  // namespace chorus
