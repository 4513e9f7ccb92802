#include "hw/src/view_cpu/mipmaps.hpp"

#include <libyuv/scale.h>
#include <libyuv/scale_uv.h>

namespace chorus {
namespace {

/// Even, as YUV needs it. What is left over at the right and the bottom is dropped.
Size halved(Size size) { return {size.width / 4 * 2, size.height / 4 * 2}; }

/// Halves a packed plane. Byte i of each group of the result is the mean of the bytes `pairs[i]` of two groups.
template <std::size_t group>
void halve_packed(const std::uint8_t* from, std::size_t from_stride, std::uint8_t* to, std::size_t to_stride,
                  Size groups, const std::array<std::array<int, 2>, group>& pairs) {
  for (int y = 0; y < groups.height; ++y, from += 2 * from_stride, to += to_stride) {
    for (int x = 0; x < groups.width; ++x) {
      const std::uint8_t* upper = from + 2 * group * x;
      const std::uint8_t* lower = upper + from_stride;
      for (std::size_t byte = 0; byte < group; ++byte) {
        const auto [a, b] = pairs[byte];
        to[group * x + byte] = static_cast<std::uint8_t>((upper[a] + upper[b] + lower[a] + lower[b] + 2) / 4);
      }
    }
  }
}

/// Makes a part of `half`, whose edges are even.
void halve(const Image& whole, const PixelBox& part, Image& half) {
  const ImageFormat& format = half.format();
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    const int shared = plane > 0 ? 2 : 1;
    const Size size{part.size().width / shared, part.size().height / shared};
    const std::size_t left = format.plane_row_bytes(plane) * part.left / format.size.width;
    const std::uint8_t* from = whole.plane_row(plane, 2 * part.top / shared) + 2 * left;
    std::uint8_t* to = half.plane_row(plane, part.top / shared) + left;
    const auto from_stride = static_cast<int>(whole.planes()[plane].stride);
    const auto to_stride = static_cast<int>(half.planes()[plane].stride);
    const Size pairs{size.width / 2, size.height};
    if (format.layout == PixelLayout::rgb) {
      halve_packed<3>(from, from_stride, to, to_stride, size, {{{0, 3}, {1, 4}, {2, 5}}});
    } else if (format.layout == PixelLayout::yuyv) {
      halve_packed<4>(from, from_stride, to, to_stride, pairs, {{{0, 2}, {1, 5}, {4, 6}, {3, 7}}});
    } else if (format.layout == PixelLayout::uyvy) {
      halve_packed<4>(from, from_stride, to, to_stride, pairs, {{{0, 4}, {1, 3}, {2, 6}, {5, 7}}});
    } else if (format.layout == PixelLayout::nv12 && plane == 1) {
      libyuv::UVScale(from, from_stride, 2 * size.width, 2 * size.height, to, to_stride, size.width, size.height,
                      libyuv::kFilterBox);
    } else {
      libyuv::ScalePlane(from, from_stride, 2 * size.width, 2 * size.height, to, to_stride, size.width, size.height,
                         libyuv::kFilterBox);
    }
  }
}

}  // namespace

int Mipmaps::level_count(Size picture) {
  // Chroma must have two samples each way to interpolate between.
  constexpr int least_side = 4;
  int count = 1;
  for (Size size = halved(picture); count < most_levels && std::min(size.width, size.height) >= least_side; ++count) {
    size = halved(size);
  }
  return count;
}

void Mipmaps::build(const Image& picture, Needs needs) {
  picture_ = &picture;
  std::array<Size, most_levels> sizes{picture.size()};
  for (int index = 1; index < most_levels; ++index) {
    sizes[index] = halved(sizes[index - 1]);
  }
  for (int index = level_count(picture.size()) - 1; index > 0; --index) {
    if (PixelBox& part = needs[index]; !part.empty()) {
      // Samples beyond a level's edge take the pixels along it.
      constexpr int edge = 4;
      const auto [width, height] = sizes[index];
      part = {std::clamp(part.left, 0, width - edge) & ~1, std::clamp(part.top, 0, height - edge) & ~1,
              std::clamp(part.right + 1, edge, width) & ~1, std::clamp(part.bottom + 1, edge, height) & ~1};
      needs[index - 1] = needs[index - 1].joined({2 * part.left, 2 * part.top, 2 * part.right, 2 * part.bottom});
    }
  }
  for (int index = 1; index < most_levels && !needs[index].empty(); ++index) {
    ImageFormat format = picture.format();
    format.size = sizes[index];
    if (levels_[index].format() != format) {
      levels_[index] = Image(format);
    }
    halve(level(index - 1), needs[index], levels_[index]);
  }
}

}  // namespace chorus
