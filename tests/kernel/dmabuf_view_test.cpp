#ifdef CHORUS_WITH_GLES

#include <fcntl.h>
#include <libdrm/drm.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "hw/src/v4l2/dmabuf.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/views.hpp"

namespace chorus::test {
namespace {

/// An image in a buffer of vgem, the GPU driver without a GPU.
Image vgem_image(const ImageFormat& format) {
  constexpr std::uint32_t stride = 256;
  const int card = open("/dev/dri/card0", O_RDWR | O_CLOEXEC);
  drm_mode_create_dumb made{.height = static_cast<std::uint32_t>(format.rows()), .width = stride, .bpp = 8};
  REQUIRE_EQ(ioctl(card, DRM_IOCTL_MODE_CREATE_DUMB, &made), 0);
  drm_prime_handle exported{.handle = made.handle, .flags = DRM_CLOEXEC | DRM_RDWR};
  REQUIRE_EQ(ioctl(card, DRM_IOCTL_PRIME_HANDLE_TO_FD, &exported), 0);
  close(card);
  const Dmabuf buffer = Dmabuf::adopt(real_kernel(), exported.fd, made.size).value();
  return Image::wrap_contiguous(format, {buffer.bytes, stride, buffer.descriptor}, [owner = buffer.owner] {});
}

/// The same dmabuf, out of the CPU's reach.
Image unmapped(const Image& image) {
  std::vector<ImagePlane> planes(image.planes().begin(), image.planes().end());
  std::ranges::for_each(planes, [](ImagePlane& plane) { plane.bytes = {}; });
  return Image::wrap(image.format(), planes);
}

TEST_CASE("the GPU reads frames from dmabufs that are not mapped, and draws the view into one") {
  constexpr Size size{64, 48};
  LiveView cpu(rig_of(plain_rig(1, size)).description());
  LiveView gpu(rig_of(plain_rig(1, size), {"view.renderer=gpu"}).description());
  for (const auto& [in, out] : {std::pair{PixelLayout::nv12, PixelLayout::nv12},
                                {PixelLayout::yuyv, PixelLayout::rgb},
                                {PixelLayout::i420, PixelLayout::i420}}) {
    Image frame = vgem_image({in, size});
    convert_pixels(ramp_picture(frame.format()), frame);
    Image expected({out, size});
    cpu.update(set_of({std::make_shared<const Image>(frame)}));
    cpu.render(expected);

    const Image view = vgem_image(expected.format());
    Image target = unmapped(view);
    gpu.update(set_of({std::make_shared<const Image>(unmapped(frame))}));
    INFO(to_string(frame.format()));
    CHECK_EQ(thrown_by<Error>([&] { gpu.render(target); }), "");
    REQUIRE_MESSAGE(gpu.on_gpu(), gpu.take_warning().value_or(""));
    CHECK_LE(difference_between(view, expected).mean, 1);
  }
}

TEST_CASE("a software renderer, which cannot read a camera's dmabufs, gets copies of them") {
  const auto view_with = [](const std::string& renderer) {
    return rig_of(
        "[[camera]]\nname = 'a'\nfps = 2\nsource = { type = 'v4l2', device = 'vivid-000-vid-cap', size = [320, 180], "
        "fourcc = 'NV12' }",
        {"view.format=nv12", "camera.a.deadline_ms=9000", renderer});
  };
  const Rig rig = view_with("view.renderer=gpu");
  LiveView gpu(rig.description());
  LiveView cpu(view_with("view.renderer=cpu").description());
  Engine engine({rig}, {.native_buffers = true, .defer_correction = true});
  start_all(engine, 2);
  const FrameSet set = engine.next_set().value();
  REQUIRE(set.cameras[0].picture);
  CHECK_GE(set.cameras[0].picture->planes()[0].dmabuf, 0);
  gpu.update(set);
  cpu.update(set);
  const std::shared_ptr<const Image> view = gpu.render();
  CHECK(gpu.on_gpu());
  CHECK_LE(difference_between(*view, *cpu.render()).mean, 2);
}

}  // namespace
}  // namespace chorus::test

#endif
