#include "hw/src/framing/turner.hpp"

#include <algorithm>
#include <array>

#include <libyuv/convert.h>
#include <libyuv/planar_functions.h>
#include <libyuv/rotate.h>

#include "core/internal/base/image_checks.hpp"

namespace chorus {
namespace {

/// The rows of a plane. With a negative stride they run upwards, which costs libyuv nothing.
template <typename Byte>
struct StridedRows {
  Byte* first;
  int stride;

  [[nodiscard]] Byte* row(int y) const { return first + std::ptrdiff_t{stride} * y; }
};
using RowsIn = StridedRows<const std::uint8_t>;
using RowsOut = StridedRows<std::uint8_t>;

template <typename Picture>
auto rows_of_plane(Picture& image, int plane, bool upwards = false) {
  const auto stride = static_cast<int>(image.planes()[plane].stride);
  auto* first = image.plane_row(plane, upwards ? image.format().plane_rows(plane) - 1 : 0);
  return StridedRows<std::remove_pointer_t<decltype(first)>>{first, upwards ? -stride : stride};
}

/// A plane as a grid of samples, each of which moves as one.
struct SampleGrid {
  int width;
  int height;
  int sample_bytes;
};

SampleGrid samples_in_plane(const ImageFormat& format, int plane) {
  const bool halved = is_422(format.layout) || (format.is_yuv() && plane > 0);
  const int width = halved ? format.size.width / 2 : format.size.width;
  return {width, format.plane_rows(plane), static_cast<int>(format.plane_row_bytes(plane)) / width};
}

// A sample of 4:2:2 is two pixels, whose lumas must change places too.
void mirror_pixel_pairs(RowsIn from, RowsOut to, SampleGrid grid, PixelLayout layout) {
  using Shuffle = std::array<std::uint8_t, 16>;
  alignas(sizeof(Shuffle)) static constexpr Shuffle yuyv{2, 1, 0, 3, 6, 5, 4, 7, 10, 9, 8, 11, 14, 13, 12, 15};
  alignas(sizeof(Shuffle)) static constexpr Shuffle uyvy{0, 3, 2, 1, 4, 7, 6, 5, 8, 11, 10, 9, 12, 15, 14, 13};
  const Shuffle& swap_lumas = layout == PixelLayout::yuyv ? yuyv : uyvy;
  for (int y = 0; y < grid.height; ++y) {
    libyuv::ARGBMirror(from.row(y), 0, to.row(y), 0, grid.width, 1);
    libyuv::ARGBShuffle(to.row(y), 0, to.row(y), 0, swap_lumas.data(), grid.width, 1);
  }
}

void mirror_samples(RowsIn from, RowsOut to, SampleGrid grid, PixelLayout layout) {
  if (is_422(layout)) {
    mirror_pixel_pairs(from, to, grid, layout);
  } else if (grid.sample_bytes == 1) {
    libyuv::MirrorPlane(from.first, from.stride, to.first, to.stride, grid.width, grid.height);
  } else if (grid.sample_bytes == 2) {
    libyuv::MirrorUVPlane(from.first, from.stride, to.first, to.stride, grid.width, grid.height);
  } else {
    libyuv::RGB24Mirror(from.first, from.stride, to.first, to.stride, grid.width, grid.height);
  }
}

// libyuv has vector code only for transposing single bytes. So wider samples are split into a plane for each byte, and
// merged again afterwards. `memory` holds two such planes for each byte.
void transpose_strip(RowsIn from, RowsOut to, SampleGrid strip, std::uint8_t* memory) {
  const auto [width, height, sample_bytes] = strip;
  const auto plane = [memory, bytes = std::ptrdiff_t{width} * height](int index) { return memory + bytes * index; };
  if (sample_bytes == 1) {
    libyuv::TransposePlane(from.first, from.stride, to.first, to.stride, width, height);
  } else if (sample_bytes == 2) {
    libyuv::SplitTransposeUV(from.first, from.stride, plane(0), height, plane(1), height, width, height);
    libyuv::MergeUVPlane(plane(0), height, plane(1), height, to.first, to.stride, height, width);
  } else {
    libyuv::SplitRGBPlane(from.first, from.stride, plane(3), width, plane(4), width, plane(5), width, width, height);
    for (int channel = 0; channel < 3; ++channel) {
      libyuv::TransposePlane(plane(3 + channel), width, plane(channel), height, width, height);
    }
    libyuv::MergeRGBPlane(plane(0), height, plane(1), height, plane(2), height, to.first, to.stride, height, width);
  }
}

// A strip of columns at a time, so that the rows that it becomes stay in the cache until they are whole.
void transpose_samples(RowsIn from, RowsOut to, SampleGrid grid, std::vector<std::uint8_t>& memory) {
  constexpr int strip_width = 64;
  memory.resize(std::max(memory.size(), 2 * Size{strip_width, grid.height}.area() * grid.sample_bytes));
  for (int x = 0; x < grid.width; x += strip_width) {
    transpose_strip({from.first + x * grid.sample_bytes, from.stride}, {to.row(x), to.stride},
                    {std::min(strip_width, grid.width - x), grid.height, grid.sample_bytes}, memory.data());
  }
}

// The chroma of every two rows is averaged.
void unpack_to_i420(const Image& from, Image& to) {
  const auto convert = from.format().layout == PixelLayout::yuyv ? libyuv::YUY2ToI420 : libyuv::UYVYToI420;
  const RowsIn packed = rows_of_plane(from, 0);
  const RowsOut luma = rows_of_plane(to, 0);
  const RowsOut cb = rows_of_plane(to, 1);
  const RowsOut cr = rows_of_plane(to, 2);
  convert(packed.first, packed.stride, luma.first, luma.stride, cb.first, cb.stride, cr.first, cr.stride,
          from.size().width, from.size().height);
}

}  // namespace

void Turner::operator()(const Image& from, Image& to) {
  require_mapped(from);
  require_mapped(to);
  if (!scan_.by_columns || !is_422(from.format().layout)) {
    return turn_planes(from, to);
  }
  if (planar_.size() != from.size()) {
    planar_ = Image({PixelLayout::i420, from.size()});
  }
  unpack_to_i420(from, planar_);
  turn_planes(planar_, to);
}

void Turner::turn_planes(const Image& from, Image& to) {
  const ImageFormat& format = from.format();
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    const SampleGrid grid = samples_in_plane(format, plane);
    const RowsIn in = rows_of_plane(from, plane, scan_.from_bottom);
    const RowsOut out = rows_of_plane(to, plane, scan_.by_columns && scan_.from_right);
    if (scan_.by_columns) {
      transpose_samples(in, out, grid, strip_);
    } else if (scan_.from_right) {
      mirror_samples(in, out, grid, format.layout);
    } else {
      libyuv::CopyPlane(in.first, in.stride, out.first, out.stride, grid.width * grid.sample_bytes, grid.height);
    }
  }
}

}  // namespace chorus
