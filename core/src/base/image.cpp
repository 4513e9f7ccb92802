#include "chorus/core/image.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/image_checks.hpp"
#include "core/internal/base/raw_rows.hpp"

namespace chorus {
namespace {

// Both lie far beyond any camera, and keep all arithmetic on rows and offsets from overflowing.
constexpr int longest_image_side = 1 << 15;
constexpr std::size_t longest_stride = std::size_t{1} << 24;

/// The long, middle and short exposure of an HDR frame.
constexpr int most_exposure_planes = 3;

/// Cuts one buffer into the planes that follow each other in it. A plane beyond its end comes out empty.
std::vector<ImagePlane> cut_into_planes(const ImageFormat& format, ImagePlane rest) {
  const std::size_t luma_stride = rest.stride;
  std::vector<ImagePlane> planes;
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    rest.stride = format.layout == PixelLayout::i420 && plane > 0 ? luma_stride / 2 : luma_stride;
    const std::size_t length = rest.stride * static_cast<std::size_t>(format.plane_rows(plane));
    const std::size_t present = std::min(length, rest.bytes.size());
    planes.push_back({rest.bytes.first(present), rest.stride, rest.dmabuf, rest.offset, rest.storage});
    rest.bytes = rest.bytes.subspan(present);
    rest.offset += length;
  }
  return planes;
}

/// The rule that a plane breaks, if any.
std::optional<std::string> broken_plane_rule(const ImageFormat& format, int index, const ImagePlane& plane) {
  const bool plain = plane.storage == RawStorage::plain;
  const bool in_words = plain || plane.storage == RawStorage::high;
  if (!plain &&
      (format.bits == 8 || (plane.storage == RawStorage::mipi && (format.bits % 2 != 0 || format.bits == 16)))) {
    return fmt::format("has a storage that cannot hold {} bits", format.bits);
  }
  const std::size_t row_bytes =
      plain ? format.plane_row_bytes(index) : stored_row_bytes(plane.storage, format.bits, format.size.width);
  if (plane.stride < row_bytes || plane.stride > longest_stride) {
    return fmt::format("has a stride of {}, which must be between the {} bytes of a row and {}", plane.stride,
                       row_bytes, longest_stride);
  }
  if (plane.bytes.data() == nullptr && (plane.dmabuf < 0 || !plane.bytes.empty())) {
    return "must have memory, or else a dmabuf and no bytes";
  }
  const std::size_t needed = plane.stride * static_cast<std::size_t>(format.plane_rows(index) - 1) + row_bytes;
  if (plane.bytes.data() != nullptr && plane.bytes.size() < needed) {
    return fmt::format("has {} bytes, and needs {} at a stride of {}", plane.bytes.size(), needed, plane.stride);
  }
  const auto address = reinterpret_cast<std::uintptr_t>(plane.bytes.data());
  if (format.bits > 8 && in_words && (address % 2 != 0 || plane.stride % 2 != 0)) {
    return "holds 16-bit words, so its address and stride must be even";
  }
  return std::nullopt;
}

/// The first rule that the format or a plane breaks, if any.
std::optional<std::string> broken_wrapping_rule(const ImageFormat& format, std::span<const ImagePlane> planes) {
  if (auto rule = broken_rule(format)) {
    return rule;
  }
  if (std::ssize(planes) != format.plane_count()) {
    return fmt::format("the number of planes is {}, and must be {}", planes.size(), format.plane_count());
  }
  for (int index = 0; index < format.plane_count(); ++index) {
    if (planes[index].storage != planes.front().storage) {
      return fmt::format("plane {} has another storage than the first", index);
    }
    if (const auto rule = broken_plane_rule(format, index, planes[index])) {
      return fmt::format("plane {} {}", index, *rule);
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> broken_rule(const ImageFormat& format) {
  const auto [width, height] = format.size;
  if (std::min(width, height) < 1 || std::max(width, height) > longest_image_side) {
    return fmt::format("each side must be between 1 and {}", longest_image_side);
  }
  const bool raw = format.layout == PixelLayout::bayer;
  if (format.bits < 8 || format.bits > (raw ? 16 : 8)) {
    return fmt::format("bits = {} must be {}", format.bits, raw ? "between 8 and 16" : "8");
  }
  if (format.exposures < 1 || format.exposures > (raw ? most_exposure_planes : 1)) {
    return fmt::format("exposures = {} must be {}", format.exposures, raw ? "1, 2 or 3" : "1");
  }
  if (format.layout != PixelLayout::rgb && width % 2 != 0) {
    return "its width must be even";
  }
  const bool rows_come_in_pairs = raw || format.plane_count() > 1;
  if (rows_come_in_pairs && height % 2 != 0) {
    return "its height must be even";
  }
  return std::nullopt;
}

void require_mapped(const Image& image) {
  if (!image.mapped()) {
    throw Error(
        fmt::format("the CPU cannot reach an image of {}: its dmabuf is not mapped", to_string(image.format())));
  }
}

Image::Image(const ImageFormat& format) : format_(format), own_bytes_(format.bytes()) {
  planes_ = cut_into_planes(format, {own_bytes_, format.row_bytes()});
}

Image Image::wrap(const ImageFormat& format, std::vector<ImagePlane> planes, std::function<void()> release) {
  // The image takes the hook first, so that a refusal releases the buffer too.
  Image image;
  if (release) {
    image.lease_ = {nullptr, [release = std::move(release)](void* /*nothing*/) { release(); }};
  }
  if (const auto rule = broken_wrapping_rule(format, planes)) {
    throw InputError(fmt::format("a buffer cannot be wrapped as {}: {}", to_string(format), *rule));
  }
  image.format_ = format;
  image.planes_ = std::move(planes);
  return image;
}

Image Image::wrap_contiguous(const ImageFormat& format, const ImagePlane& buffer, std::function<void()> release) {
  // An impossible format is not cut up; `wrap` refuses it.
  return wrap(format, broken_rule(format) ? std::vector<ImagePlane>() : cut_into_planes(format, buffer),
              std::move(release));
}

Image::Image(const Image& other) : Image(other.format_) { convert_pixels(other, *this); }

Image::Image(Image&& other) noexcept { *this = std::move(other); }

Image& Image::operator=(const Image& other) {
  if (this == &other) {
    return *this;
  }
  // Memory of its own is kept where it fits, so that pointers to its rows stay good.
  if (!own_bytes_.empty() && format_ == other.format_) {
    convert_pixels(other, *this);
  } else {
    *this = Image(other);
  }
  return *this;
}

Image& Image::operator=(Image&& other) noexcept {
  format_ = std::exchange(other.format_, {});
  planes_ = std::exchange(other.planes_, {});
  own_bytes_ = std::exchange(other.own_bytes_, {});
  lease_ = std::exchange(other.lease_, {});
  return *this;
}

Image::~Image() = default;

bool Image::mapped() const {
  return std::ranges::none_of(planes_,
                              [](const ImagePlane& plane) { return plane.dmabuf >= 0 && plane.bytes.empty(); });
}

bool Image::packed() const {
  if (!mapped() || storage() != RawStorage::plain) {
    return false;
  }
  for (int plane = 0; plane < std::ssize(planes_); ++plane) {
    const bool follows = plane == 0 || address(plane, 0) == address(plane - 1, format_.plane_rows(plane - 1));
    if (!follows || planes_[plane].stride != format_.plane_row_bytes(plane)) {
      return false;
    }
  }
  return true;
}

std::uint8_t* Image::address_after_first_plane(int y) const {
  int plane = 0;
  for (; plane + 1 < std::ssize(planes_) && y >= format_.plane_rows(plane); ++plane) {
    y -= format_.plane_rows(plane);
  }
  return planes_.empty() ? nullptr : address(plane, y);
}

bool Image::equals(const Image& other) const {
  if (format_ != other.format_) {
    return false;
  }
  require_mapped(*this);
  require_mapped(other);
  RawRows own_rows(*this);
  RawRows other_rows(other);
  for (int plane = 0; plane < format_.plane_count(); ++plane) {
    for (int y = 0; y < format_.plane_rows(plane); ++y) {
      const std::uint8_t* row = own_rows(plane, y);
      if (!std::equal(row, row + format_.plane_row_bytes(plane), other_rows(plane, y))) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace chorus
