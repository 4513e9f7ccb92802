// Conversion between the layouts of an `Image`. It is exact rather than fast: the ISP does not use it.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/image_checks.hpp"
#include "core/internal/base/raw_rows.hpp"
#include "core/internal/colour/yuv.hpp"
#include "core/internal/colour/yuv_row.hpp"
#include "core/internal/geometry/vector.hpp"

namespace chorus {
namespace {

using ConstYuvRow = YuvRow<const std::uint8_t>;

void copy_planes(const Image& from, Image& to) {
  const ImageFormat& format = from.format();
  RawRows rows(from);
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    for (int y = 0; y < format.plane_rows(plane); ++y) {
      std::copy_n(rows(plane, y), format.plane_row_bytes(plane), to.plane_row(plane, y));
    }
  }
}

/// Of the two chroma samples around a pixel, the index of the farther one, among `count`.
int farther_chroma(int pixel, int count) { return std::clamp(pixel / 2 + (pixel % 2 == 0 ? -1 : 1), 0, count - 1); }

// Chroma lies in the middle of the pixels that share it, so a pixel takes three quarters of the nearer sample each way.
// Programs that take no native buffers have every frame decoded here. So each step is a plain loop over one row.
class RowDecoder {
 public:
  explicit RowDecoder(const ImageFormat& format)
      : decode_(decoder_for(format.encoding)),
        width_(format.size.width),
        between_rows_(width_ / 2 + 2),
        luma_(width_),
        cb_(width_),
        cr_(width_),
        colours_(width_) {}

  void decode(const ConstYuvRow& near, const ConstYuvRow& far, std::uint8_t* rgb) {
    const std::span<std::int16_t> luma = luma_;
    const std::span<std::int16_t> cb = cb_;
    const std::span<std::int16_t> cr = cr_;
    const std::span<std::uint32_t> colours = colours_;
    upsample(near.first_cb, far.first_cb, near.chroma_step, cb.data());
    upsample(near.first_cr, far.first_cr, near.chroma_step, cr.data());
    for (int x = 0; x < width_; ++x) {
      luma[x] = near.luma(x);
    }
    // The compiler makes vector code for pixels of four bytes, but not of three.
    const YuvDecoder to_codes = decode_;
    for (std::size_t x = 0; x < colours.size(); ++x) {
      const auto [r, g, b] = to_codes(luma[x], cb[x], cr[x]);
      colours[x] = r | g << 8 | b << 16;
    }
    for (const std::uint32_t colour : colours) {
      *rgb++ = static_cast<std::uint8_t>(colour);
      *rgb++ = static_cast<std::uint8_t>(colour >> 8);
      *rgb++ = static_cast<std::uint8_t>(colour >> 16);
    }
  }

 private:
  void upsample(const std::uint8_t* near, const std::uint8_t* far, std::ptrdiff_t step, std::int16_t* out) {
    const int pairs = width_ / 2;
    std::int16_t* samples = between_rows_.data() + 1;
    for (int pair = 0; pair < pairs; ++pair) {
      samples[pair] = static_cast<std::int16_t>(3 * near[pair * step] + far[pair * step]);
    }
    samples[-1] = samples[0];
    samples[pairs] = samples[pairs - 1];
    for (int pair = 0; pair < pairs; ++pair) {
      out[2 * pair] = static_cast<std::int16_t>((3 * samples[pair] + samples[pair - 1] + 8) >> 4);
      out[2 * pair + 1] = static_cast<std::int16_t>((3 * samples[pair] + samples[pair + 1] + 8) >> 4);
    }
  }

  YuvDecoder decode_;
  int width_;
  std::vector<std::int16_t> between_rows_;
  std::vector<std::int16_t> luma_;
  std::vector<std::int16_t> cb_;
  std::vector<std::int16_t> cr_;
  std::vector<std::uint32_t> colours_;
};

void decode_to_rgb(const Image& yuv, Image& rgb) {
  const int height = yuv.size().height;
  const bool shares_rows = rows_per_chroma(yuv.format().layout) == 2;
  RowDecoder decoder(yuv.format());
  for (int y = 0; y < height; ++y) {
    decoder.decode(yuv_row(yuv, y), yuv_row(yuv, shares_rows ? 2 * farther_chroma(y, height / 2) : y), rgb.row(y));
  }
}

std::uint8_t nearest_code(float level) { return static_cast<std::uint8_t>(std::clamp(std::lround(level), 0L, 255L)); }

void encode_from_rgb(const Image& rgb, Image& yuv) {
  const Matrix3 matrix = yuv_matrix(yuv.format().encoding);
  const auto black = static_cast<float>(black_luma(yuv.format().encoding));
  const int rows = rows_per_chroma(yuv.format().layout);
  for (int top = 0; top < rgb.size().height; top += rows) {
    const std::array out{yuv_row(yuv, top), yuv_row(yuv, top + rows - 1)};
    for (int pair = 0; pair < rgb.size().width / 2; ++pair) {
      Rgb sum;
      for (int row = 0; row < rows; ++row) {
        for (const int x : {2 * pair, 2 * pair + 1}) {
          const std::uint8_t* pixel = rgb.row(top + row) + 3 * x;
          const Rgb encoded = transform(matrix, Rgb::of(pixel[0], pixel[1], pixel[2]));
          out[row].luma(x) = nearest_code(black + encoded[0]);
          sum += encoded;
        }
      }
      const Rgb mean = sum / static_cast<float>(2 * rows);
      out[0].cb(pair) = nearest_code(neutral_chroma + mean[1]);
      out[0].cr(pair) = nearest_code(neutral_chroma + mean[2]);
    }
  }
}

/// Between YUV layouts of one encoding. Luma is untouched; rows of chroma are repeated or averaged as needed.
void rearrange_yuv(const Image& from, Image& to) {
  const int rows = rows_per_chroma(to.format().layout);
  for (int y = 0; y < from.size().height; ++y) {
    const ConstYuvRow in = yuv_row(from, y);
    const auto out = yuv_row(to, y);
    for (int x = 0; x < from.size().width; ++x) {
      out.luma(x) = in.luma(x);
    }
    if (y % rows == 0) {
      const ConstYuvRow last = yuv_row(from, y + rows - 1);
      for (int pair = 0; pair < from.size().width / 2; ++pair) {
        out.cb(pair) = static_cast<std::uint8_t>((in.cb(pair) + last.cb(pair) + 1) / 2);
        out.cr(pair) = static_cast<std::uint8_t>((in.cr(pair) + last.cr(pair) + 1) / 2);
      }
    }
  }
}

/// Why the pixels of one format cannot become those of a different one, if they cannot.
std::optional<std::string> obstacle_between(const ImageFormat& from, const ImageFormat& to) {
  if (from.size != to.size) {
    return "their sizes differ";
  }
  if (from.layout == PixelLayout::bayer) {
    return "a raw frame must be developed before it is a picture";
  }
  if (to.layout == PixelLayout::bayer) {
    return "a picture cannot become a raw frame";
  }
  const std::optional<std::string> rule = broken_rule(from);
  return rule ? rule : broken_rule(to);
}

}  // namespace

void convert_pixels(const Image& from, Image& to) {
  require_mapped(from);
  require_mapped(to);
  const ImageFormat& in = from.format();
  const ImageFormat& out = to.format();
  if (to.storage() != RawStorage::plain) {
    throw Error(fmt::format("{} cannot be written to an image whose storage is not plain", to_string(in)));
  }
  if (in == out) {
    copy_planes(from, to);
    return;
  }
  if (const auto obstacle = obstacle_between(in, out)) {
    throw Error(fmt::format("{} cannot be converted to {}: {}", to_string(in), to_string(out), *obstacle));
  }
  if (!in.is_yuv()) {
    out.is_yuv() ? encode_from_rgb(from, to) : copy_planes(from, to);
  } else if (!out.is_yuv()) {
    decode_to_rgb(from, to);
  } else if (in.encoding == out.encoding) {
    rearrange_yuv(from, to);
  } else {
    encode_from_rgb(convert_image(from, PixelLayout::rgb), to);
  }
}

Image convert_image(const Image& image, PixelLayout layout) {
  if (layout == image.format().layout) {
    return image;
  }
  ImageFormat format{layout, image.size()};
  if (format.is_yuv() && image.format().is_yuv()) {
    format.encoding = image.format().encoding;
  }
  Image converted(format);
  convert_pixels(image, converted);
  return converted;
}

}  // namespace chorus
