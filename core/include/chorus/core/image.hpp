#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// How pixels lie in memory. All but `bayer` have 8 bits and the sRGB transfer. Later releases may add layouts.
enum class PixelLayout {
  bayer,  ///< A plane for each exposure. A pixel is a byte at 8 bits, else a word in the host's order, aligned low.
  rgb,    ///< One plane, with three bytes per pixel.
  nv12,   ///< A luma plane, then a plane of Cb Cr pairs at half the width and height.
  i420,   ///< A luma plane, then a Cb and a Cr plane at half the width and height.
  yuyv,   ///< One plane, with the bytes Y Cb Y Cr for every two pixels.
  uyvy,   ///< One plane, with the bytes Cb Y Cr Y for every two pixels.
};

/// The colours of the top left two by two pixels, in reading order.
enum class BayerOrder { rggb, grbg, gbrg, bggr, mono };

/// How luma and chroma stand for colours.
struct YuvEncoding {
  bool bt601 = false;    ///< If not, BT.709.
  bool limited = false;  ///< Luma runs from 16 to 235. If not, from 0 to 255.

  friend bool operator==(YuvEncoding, YuvEncoding) = default;
};

/// What an image's pixels mean. Where they lie, and any padding, is the `Image`'s own affair.
struct ImageFormat {
  PixelLayout layout = PixelLayout::rgb;
  Size size;
  int bits = 8;
  BayerOrder bayer = BayerOrder::rggb;
  int exposures = 1;     ///< In an HDR frame. The longest is the first plane.
  YuvEncoding encoding;  ///< Of the YUV layouts.

  [[nodiscard]] constexpr bool is_yuv() const { return layout != PixelLayout::bayer && layout != PixelLayout::rgb; }
  [[nodiscard]] int plane_count() const;
  /// The bytes that the pixels of one row of a plane take, without padding.
  [[nodiscard]] std::size_t plane_row_bytes(int plane) const;
  [[nodiscard]] int plane_rows(int plane) const;

  /// The same as `plane_row_bytes(0)`.
  [[nodiscard]] std::size_t row_bytes() const;
  /// The rows of all planes together.
  [[nodiscard]] int rows() const;
  /// The size of a packed image.
  [[nodiscard]] std::size_t bytes() const;
  friend bool operator==(const ImageFormat&, const ImageFormat&) = default;
};

/// A format as messages name it, such as "1920×1080 NV12 (BT.709, full range)".
[[nodiscard]] std::string to_string(const ImageFormat& format);

/// How a Bayer plane stores codes of more than 8 bits.
enum class RawStorage {
  plain,     ///< As `PixelLayout::bayer` says.
  high,      ///< In words, aligned high.
  mipi,      ///< As on CSI-2: the high byte of each pixel in a group, and then their low bits. For 10, 12 or 14 bits.
  rockchip,  ///< As one stream of bits, the lowest first.
};

/// Where one plane of an image lies.
struct ImagePlane {
  /// Its memory, from the first pixel on. The last row needs no padding. Empty for a dmabuf that is not mapped.
  std::span<std::uint8_t> bytes;
  std::size_t stride = 0;  ///< Bytes from the start of one row to the start of the next.
  int dmabuf = -1;         ///< Its descriptor, if it has one. Chorus never maps, syncs or closes it.
  std::size_t offset = 0;  ///< Of the first pixel within the dmabuf.
  /// A V4L2 camera's frames stay as their driver stores them. A copy of the image is always plain.
  RawStorage storage = RawStorage::plain;
};

/// Pixels: in packed memory of the image's own, or in a buffer that it only wraps.
/// A frame on its way through a group is shared, not copied.
///
/// An image is a value, however it is stored. A copy has the same pixels in packed memory of its own, and has no
/// dmabuf and no release hook. Images are equal if their formats and pixels are; padding does not count. Copying and
/// comparing throw `Error` unless the images are `mapped`. A move hands the buffer on, and leaves an empty image.
/// Assigning to an image releases the buffer that it wrapped: to write into that buffer, use `convert_pixels`.
class Image {
 public:
  Image() = default;
  /// A packed image with all bytes zero.
  explicit Image(const ImageFormat& format);

  /// Wraps memory that stays the caller's. `release` is called exactly once, when Chorus no longer touches the memory:
  /// on the thread that destroys the image, or before this throws. It must not throw, block or call the engine.
  /// Throws `InputError`, naming the rule, if the format is impossible or the planes cannot hold it.
  [[nodiscard]] static Image wrap(const ImageFormat& format, std::vector<ImagePlane> planes,
                                  std::function<void()> release = {});
  /// The same for planes that follow each other in one buffer, as in V4L2's single-planar formats.
  /// `buffer.stride` is that of the first plane. The chroma planes of I420 have half of it.
  [[nodiscard]] static Image wrap_contiguous(const ImageFormat& format, const ImagePlane& buffer,
                                             std::function<void()> release = {});

  Image(const Image& other);
  Image(Image&& other) noexcept;
  Image& operator=(const Image& other);
  Image& operator=(Image&& other) noexcept;
  ~Image();

  [[nodiscard]] const ImageFormat& format() const { return format_; }
  [[nodiscard]] Size size() const { return format_.size; }

  /// The strides and dmabufs of the planes.
  [[nodiscard]] std::span<const ImagePlane> planes() const { return planes_; }
  /// Whether the CPU can reach all pixels. If not, the image has no rows to ask for.
  [[nodiscard]] bool mapped() const;
  /// That of all its planes. Unless it is plain, the rows below are the stored bytes.
  [[nodiscard]] RawStorage storage() const { return planes_.empty() ? RawStorage::plain : planes_.front().storage; }
  /// Whether the `format().bytes()` bytes from `row(0)` on are all the pixels, plain and without any padding.
  [[nodiscard]] bool packed() const;

  [[nodiscard]] std::uint8_t* plane_row(int plane, int y) { return address(plane, y); }
  [[nodiscard]] const std::uint8_t* plane_row(int plane, int y) const { return address(plane, y); }

  /// Counts rows through all planes: in NV12, the chroma rows follow the luma rows.
  [[nodiscard]] std::uint8_t* row(int y) { return address(y); }
  [[nodiscard]] const std::uint8_t* row(int y) const { return address(y); }

  friend bool operator==(const Image& a, const Image& b) { return a.equals(b); }

 private:
  [[nodiscard]] std::uint8_t* address(int plane, int y) const {
    const ImagePlane& in = planes_[static_cast<std::size_t>(plane)];
    return in.bytes.data() + in.stride * static_cast<std::size_t>(y);
  }
  [[nodiscard]] std::uint8_t* address(int y) const {
    return y < format_.size.height ? address(0, y) : address_after_first_plane(y);
  }
  [[nodiscard]] std::uint8_t* address_after_first_plane(int y) const;
  [[nodiscard]] bool equals(const Image& other) const;

  ImageFormat format_;
  std::vector<ImagePlane> planes_;
  std::vector<std::uint8_t> own_bytes_;
  std::shared_ptr<void> lease_;  ///< Calls the release hook of a wrapped buffer.
};

/// Writes the pixels of `from` into the memory of `to`, whatever the strides of either. It converts between RGB and
/// all YUV layouts and encodings. Chroma is taken to lie in the middle of the pixels that share it.
/// Throws `Error` if the sizes differ, if a Bayer frame would change its format, or unless both are mapped and `to`
/// is plain.
void convert_pixels(const Image& from, Image& to);

/// A packed copy of any image in another layout, or in its own. YUV keeps its encoding, and RGB becomes full-range
/// BT.709. Throws `Error` as `convert_pixels` does.
[[nodiscard]] Image convert_image(const Image& image, PixelLayout layout);

/// What a camera's sensor or ISP is asked to allocate, once, when its group is prepared.
struct BufferRequest {
  enum class Use {
    frames,    ///< The sensor fills them, from `SensorHost::buffer`.
    pictures,  ///< The ISP fills them, as `IspJob::picture`.
  };

  Use use = Use::frames;
  ImageFormat format;
  int count = 0;  ///< The fewest with which the plan holds. More are used too.
};

}  // namespace chorus
#pragma GCC visibility pop
