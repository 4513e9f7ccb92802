#include "hw/src/view_gpu/view_packer.hpp"
#ifdef CHORUS_WITH_GLES

#include "core/internal/base/image_checks.hpp"
#include "core/internal/colour/yuv.hpp"

namespace chorus {
namespace {

constexpr int packed_texel_bytes = 4;

}  // namespace

void ViewPacker::describe_plane(const ImageFormat& format, int plane) const {
  const Matrix3 matrix = format.is_yuv() ? yuv_matrix(format.encoding) : identity_matrix;
  const int channels = format.layout == PixelLayout::rgb ? 3 : format.layout == PixelLayout::nv12 && plane == 1 ? 2 : 1;
  std::array<float, 12> weights{};
  for (std::size_t channel = 0; std::cmp_less(channel, channels); ++channel) {
    const int zero = !format.is_yuv() ? 0 : plane == 0 ? black_luma(format.encoding) : neutral_chroma;
    std::ranges::copy(matrix.at(plane + channel), &weights[4 * channel]);
    weights[4 * channel + 3] = static_cast<float>(zero) / 255;
  }
  glUniform1i(program_["channels"], channels);
  glUniform1f(program_["side"], plane == 0 ? 1 : 2);
  glUniform4fv(program_["weights"], 3, weights.data());
}

void ViewPacker::read_back(Size texels, int plane, Image& view) {
  const std::size_t stride = static_cast<std::size_t>(texels.width) * packed_texel_bytes;
  bytes_.resize(stride * texels.height);
  glReadPixels(0, 0, texels.width, texels.height, GL_RGBA, GL_UNSIGNED_BYTE, bytes_.data());
  for (int y = 0; y < texels.height; ++y) {
    std::copy_n(&bytes_[stride * y], view.format().plane_row_bytes(plane), view.plane_row(plane, y));
  }
}

void ViewPacker::pack(const EglContext& context, GLuint texture, Image& view) {
  const ImageFormat& format = view.format();
  program_.use();
  glDisable(GL_BLEND);
  glActiveTexture(GL_TEXTURE0);
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    const auto row_bytes = static_cast<int>(format.plane_row_bytes(plane));
    const Size texels{(row_bytes + packed_texel_bytes - 1) / packed_texel_bytes, format.plane_rows(plane)};
    const ScopedTexture imported;
    // Half a texel would write into the padding, which is not the view's.
    const bool direct = row_bytes % packed_texel_bytes == 0 &&
                        context.import_dmabuf(view.planes()[plane], texels, packed_texel_bytes) &&
                        draw_into(imported.name(), texels);
    if (!direct) {
      require_mapped(view);
      planes_[plane].bind(texels, packed_texel_bytes);
      if (!draw_into(planes_[plane].name(), texels)) {
        throw GpuError("the GPU cannot draw a plane of this size");
      }
    }
    glBindTexture(GL_TEXTURE_2D, texture);
    describe_plane(format, plane);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    direct ? glFinish() : read_back(texels, plane, view);
  }
}

}  // namespace chorus

#endif
