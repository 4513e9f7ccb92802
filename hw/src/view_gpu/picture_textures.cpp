#include "hw/src/view_gpu/picture_textures.hpp"
#ifdef CHORUS_WITH_GLES

#include "core/internal/base/image_checks.hpp"
#include "core/internal/colour/yuv.hpp"
#include "core/internal/geometry/vector.hpp"

namespace chorus {
namespace {

constexpr int skipped_byte = -1;
constexpr GLint gain_mesh_unit = 3;

/// A plane, read as a texture.
struct PlaneReading {
  int plane;
  std::vector<int> components;  ///< For each byte of a texel: 0 to 2 for Y, Cb and Cr, or for R, G and B.
};

/// The GPU interpolates between texels, so a packed plane is read once for its luma and once for its chroma.
std::vector<PlaneReading> readings_of(PixelLayout layout) {
  switch (layout) {
    case PixelLayout::nv12:
      return {{0, {0}}, {1, {1, 2}}};
    case PixelLayout::i420:
      return {{0, {0}}, {1, {1}}, {2, {2}}};
    case PixelLayout::yuyv:
      return {{0, {0, skipped_byte}}, {0, {skipped_byte, 1, skipped_byte, 2}}};
    case PixelLayout::uyvy:
      return {{0, {skipped_byte, 0}}, {0, {1, skipped_byte, 2, skipped_byte}}};
    default:
      return {{0, {0, 1, 2}}};
  }
}

}  // namespace

void PictureTextures::bind(const EglContext& context, const GlProgram& program, const ShownPicture& picture,
                           std::deque<ScopedTexture>& imported) {
  const Image& image = *picture.image;
  const ImageFormat& format = image.format();
  const Matrix3 to_rgb = format.is_yuv() ? inverted(yuv_matrix(format.encoding)) : identity_matrix;
  const std::vector<PlaneReading> readings = readings_of(format.layout);
  // Three matrices of four columns.
  std::array<Rgb, 12> columns{};
  for (std::size_t unit = 0; unit < readings.size(); ++unit) {
    const auto& [index, components] = readings[unit];
    const ImagePlane& plane = image.planes()[index];
    const auto texel_bytes = static_cast<int>(components.size());
    const Size texels{static_cast<int>(format.plane_row_bytes(index)) / texel_bytes, format.plane_rows(index)};
    glActiveTexture(GL_TEXTURE0 + unit);
    if (plane.dmabuf >= 0) {
      imported.emplace_back();
    }
    if (!context.import_dmabuf(plane, texels, texel_bytes)) {
      require_mapped(image);
      planes_[unit].bind(texels, texel_bytes);
      planes_[unit].upload(plane.bytes.data(), plane.stride);
    }
    for (std::size_t byte = 0; byte < components.size(); ++byte) {
      if (const int component = components[byte]; component != skipped_byte) {
        columns[4 * unit + byte] = Rgb::of(to_rgb[0][component], to_rgb[1][component], to_rgb[2][component]);
      }
    }
  }
  const Rgb black = format.is_yuv() ? Rgb::of(black_luma(format.encoding), neutral_chroma, neutral_chroma) : Rgb{};
  const Rgb offset = transform(to_rgb, black) / -255;
  glUniform1i(program["plane_count"], static_cast<GLint>(readings.size()));
  glUniform1iv(program["planes"], 3, std::array{0, 1, 2}.data());
  glUniformMatrix4x3fv(program["plane_matrices"], 3, GL_FALSE, &columns.front().r);
  glUniform3f(program["colour_offset"], offset.r, offset.g, offset.b);
  bind_gains(program, picture);
}

void PictureTextures::bind_gains(const GlProgram& program, const ShownPicture& picture) {
  constexpr Rgb flat = Rgb::all(1);
  glUniform1i(program["has_gains"], picture.is_corrected() ? GL_FALSE : GL_TRUE);
  glUniform3f(program["gains"], picture.gains.r, picture.gains.g, picture.gains.b);
  glUniform1i(program["gain_mesh"], gain_mesh_unit);
  glActiveTexture(GL_TEXTURE0 + gain_mesh_unit);
  mesh_ = mesh_ != 0 ? mesh_ : make_texture();
  glBindTexture(GL_TEXTURE_2D, mesh_);
  const Size nodes = picture.mesh ? picture.mesh->nodes : Size{1, 1};
  // Half floats are the widest that OpenGL ES 3.0 interpolates.
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB16F, nodes.width, nodes.height, 0, GL_RGB, GL_FLOAT,
               picture.mesh ? picture.mesh->gains.data() : &flat);
}

}  // namespace chorus

#endif
