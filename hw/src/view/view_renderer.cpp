#include "hw/internal/view_renderer.hpp"

#include <utility>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/image_checks.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/colour/yuv.hpp"
#include "hw/src/devices/growing_pool.hpp"
#include "hw/src/v4l2/dmabuf.hpp"
#include "hw/src/view/check_pictures.hpp"
#include "hw/src/view_cpu/cpu_renderer.hpp"
#include "hw/src/view_gpu/gpu_renderer.hpp"

namespace chorus {
namespace {

ImageFormat format_of_view(const ViewSpec& view, Size size) {
  const PixelLayout layout = view.layout.value_or(PixelLayout::rgb);
  return {
      .layout = layout, .size = size, .encoding = layout == PixelLayout::rgb ? YuvEncoding{} : usual_encoding(size)};
}

void check_view_buffer(const ImageFormat& buffer, Size size) {
  constexpr std::array layouts{PixelLayout::rgb, PixelLayout::nv12, PixelLayout::i420};
  if (buffer.size != size || std::ranges::count(layouts, buffer.layout) == 0 || broken_rule(buffer)) {
    throw Error(fmt::format("a view of {}×{} is drawn in RGB, NV12 or I420 of that size, and not in {}", size.width,
                            size.height, to_string(buffer)));
  }
}

}  // namespace

struct ViewRenderer::Body {
  Body(std::shared_ptr<const RigDescription> description, const ViewSpec& view, int threads)
      : rig(std::move(description)), geometry(*rig, view), format(format_of_view(view, geometry.size())), cpu(threads) {
    if (view.on_gpu) {
      try_gpu([&] { gpu = open_gpu_renderer(geometry.size()); });
    }
  }

  /// A driver is better shown a slow view than none, so any failure hands the work to the CPU for good.
  bool try_gpu(const std::function<void()>& work) {
    try {
      work();
      return true;
    } catch (const GpuError& error) {
      const std::string& name = geometry.spec().name;
      warning = fmt::format("{} is drawn on the CPU, since {}",
                            name == first_view_name ? "the view" : "view " + in_quotes(name), printable(error.what()));
      gpu.reset();
      return false;
    }
  }

  [[nodiscard]] Image new_buffer(const ImageFormat& wanted) const {
    // What GPUs ask of a row that they draw into, also of the half rows of I420.
    constexpr std::size_t row_alignment = 128;
    std::optional<Image> shared;
    if (gpu && gpu->prefers_dmabufs()) {
      shared = image_from_heap(real_kernel(), wanted, aligned_up(wanted.row_bytes(), row_alignment));
    }
    return shared ? std::move(*shared) : Image(wanted);
  }

  std::shared_ptr<const RigDescription> rig;
  ViewGeometry geometry;
  ImageFormat format;
  CpuRenderer cpu;
  std::unique_ptr<GpuRenderer> gpu;
  std::optional<std::string> warning;
  std::optional<GrowingPool> pool;
};

ViewRenderer::ViewRenderer(std::shared_ptr<const RigDescription> rig, const ViewSpec& view, int threads)
    : body_(std::make_unique<Body>(std::move(rig), view, threads)) {}
ViewRenderer::~ViewRenderer() = default;

const ViewSpec& ViewRenderer::spec() const { return body_->geometry.spec(); }
const ImageFormat& ViewRenderer::format() const { return body_->format; }
bool ViewRenderer::on_gpu() const { return body_->gpu != nullptr; }
std::optional<std::string> ViewRenderer::take_warning() { return std::exchange(body_->warning, std::nullopt); }

void ViewRenderer::configure(const ViewSpec& view) { body_->geometry.configure(view); }

void ViewRenderer::render(std::span<const ShownPicture> pictures, Image& view) {
  Body& body = *body_;
  check_pictures(*body.rig, pictures);
  check_view_buffer(view.format(), body.format.size);
  if (!body.gpu || !body.try_gpu([&] { body.gpu->render(body.geometry, pictures, view); })) {
    body.cpu.render(body.geometry, pictures, view);
  }
}

Image ViewRenderer::render_rgb(std::span<const ShownPicture> pictures) {
  Image view({PixelLayout::rgb, format().size});
  render(pictures, view);
  return view;
}

std::shared_ptr<const Image> ViewRenderer::render_pooled(std::span<const ShownPicture> pictures,
                                                         const ImageFormat& format) {
  std::optional<GrowingPool>& pool = body_->pool;
  if (!pool || pool->format() != format) {
    pool.emplace(format, [body = body_.get()](const ImageFormat& wanted) { return body->new_buffer(wanted); });
  }
  const std::shared_ptr<Image> view = pool->acquire();
  render(pictures, *view);
  if (const int dmabuf = view->planes().front().dmabuf; dmabuf >= 0) {
    // Whichever of the two has written it, both a device and the CPU may read it next.
    end_cpu_access(*real_kernel(), dmabuf);
    begin_cpu_access(*real_kernel(), dmabuf);
  }
  return view;
}

}  // namespace chorus
