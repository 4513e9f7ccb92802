// Bilinear samples of a picture in any layout but Bayer, at places in 256ths of a pixel.
#if defined(CHORUS_SAMPLERS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_SAMPLERS_INL
#undef CHORUS_SAMPLERS_INL
#else
#define CHORUS_SAMPLERS_INL
#endif

#include <array>
#include <cmath>

#include <hwy/highway.h>

#include "chorus/core/image.hpp"
#include "core/internal/colour/yuv.hpp"
#include "core/internal/geometry/vector.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
inline constexpr hn::ScalableTag<std::int32_t> ints;
using Ints = hn::Vec<hn::ScalableTag<std::int32_t>>;

HWY_INLINE Ints all(int value) { return hn::Set(ints, value); }

/// Blends two bytes of each lane at once; they lie 16 bits apart. `share` is that of `to`, in 256ths.
HWY_INLINE Ints blend_pairs(Ints from, Ints to, Ints share) {
#if HWY_TARGET == HWY_SCALAR
  const auto bits = [](Ints value) { return static_cast<std::uint32_t>(value.raw); };
  return all(static_cast<int>((bits(from) * (256 - bits(share)) + bits(to) * bits(share) + 0x800080) >> 8 & 0xFF00FF));
#else
  const hn::Repartition<std::uint16_t, decltype(ints)> halves;
  const auto start = hn::BitCast(halves, from);
  const auto sum = hn::ShiftLeft<8>(start) +
                   (hn::BitCast(halves, to) - start) * hn::BitCast(halves, share | hn::ShiftLeft<16>(share));
  return hn::BitCast(ints, hn::ShiftRight<8>(sum + hn::Set(halves, 128)));
#endif
}

// A "pair" is two bytes of a lane that lie 16 bits apart, as `blend_pairs` takes them.

HWY_INLINE Ints even_bytes(Ints bytes) { return bytes & all(0xFF00FF); }
HWY_INLINE Ints odd_bytes(Ints bytes) { return even_bytes(hn::ShiftRight<8>(bytes)); }
HWY_INLINE Ints lower(Ints pair) { return pair & all(0xFF); }
HWY_INLINE Ints upper(Ints pair) { return hn::ShiftRight<16>(pair); }
HWY_INLINE Ints first_two_bytes(Ints bytes) { return lower(bytes) | (hn::ShiftLeft<8>(bytes) & all(0xFF0000)); }
HWY_INLINE Ints last_two_bytes(Ints bytes) {
  return lower(hn::ShiftRight<16>(bytes)) | (hn::ShiftRight<8>(bytes) & all(0xFF0000));
}

HWY_INLINE Ints whole(Ints place) { return hn::ShiftRight<8>(place); }
HWY_INLINE Ints fraction(Ints place) { return place & all(0xFF); }

/// Blends the two bytes of a pair with each other.
HWY_INLINE Ints blend_within(Ints pair, Ints share) { return blend_pairs(lower(pair), upper(pair), share); }

HWY_INLINE Ints gather(const std::uint8_t* bytes, Ints offsets) {
  return hn::GatherOffset(ints, reinterpret_cast<const std::int32_t*>(bytes), offsets);
}

/// A gather reads four bytes, and none may lie outside its plane: a wrapped buffer can end with its last pixel.
struct Plane {
  Plane(const Image& picture, int plane)
      : bytes(picture.plane_row(plane, 0)), stride(static_cast<int>(picture.planes()[plane].stride)) {}

  const std::uint8_t* bytes;
  int stride;
};

/// A bilinear sample of a plane with one byte per pixel.
HWY_INLINE Ints sample_bytes(const Plane& plane, Ints x, Ints y) {
  const Ints at = whole(y) * all(plane.stride) + whole(x);
  const Ints top = first_two_bytes(gather(plane.bytes, at));
  // The lower row may be the last, so its gather ends with the two bytes that are wanted.
  const Ints bottom = last_two_bytes(gather(plane.bytes + plane.stride - 2, at));
  return blend_within(blend_pairs(top, bottom, fraction(y)), fraction(x));
}

/// A place among the pixels as a place among half as many chroma samples, each of which lies between two pixels.
HWY_INLINE Ints chroma_place(Ints place, int pixels) {
  constexpr int quarter_pixel = 64;
  const int before_last_sample = (pixels / 2 - 1) * 256 - 1;
  return hn::Min(hn::Max(hn::ShiftRight<1>(place) - all(quarter_pixel), all(0)), all(before_last_sample));
}

/// Gives a lane for each pixel, whose first three bytes are R, G and B.
class RgbSampler {
 public:
  explicit RgbSampler(const Image& picture) : plane_(picture, 0) {}

  HWY_INLINE Ints operator()(Ints x, Ints y) const {
    const Ints at = whole(y) * all(plane_.stride) + whole(x) * all(3);
    // The first gather has R, G, B and the next R; the second has B, and the next R, G and B.
    const Ints top = gather(plane_.bytes, at);
    const Ints top_next = gather(plane_.bytes + 2, at);
    const Ints bottom = gather(plane_.bytes + plane_.stride, at);
    const Ints bottom_next = gather(plane_.bytes + plane_.stride + 2, at);
    const Ints left = blend_pairs(even_bytes(top), even_bytes(bottom), fraction(y));
    const Ints right = blend_pairs(odd_bytes(top_next), odd_bytes(bottom_next), fraction(y));
    const Ints greens = blend_pairs(green_pair(top, top_next), green_pair(bottom, bottom_next), fraction(y));
    return blend_pairs(left, right, fraction(x)) | hn::ShiftLeft<8>(blend_within(greens, fraction(x)));
  }

 private:
  static HWY_INLINE Ints green_pair(Ints own, Ints next) {
    return lower(hn::ShiftRight<8>(own)) | (next & all(0xFF0000));
  }

  Plane plane_;
};

/// From the codes of luma and chroma to a lane of RGB, in fixed point.
class LaneDecoder {
 public:
  explicit LaneDecoder(YuvEncoding encoding) : black_(black_luma(encoding)) {
    const Matrix3 to_rgb = inverted(yuv_matrix(encoding));
    grey_per_luma_ = fixed(to_rgb[0][0]);
    red_per_cr_ = fixed(to_rgb[0][2]);
    green_per_cb_ = fixed(to_rgb[1][1]);
    green_per_cr_ = fixed(to_rgb[1][2]);
    blue_per_cb_ = fixed(to_rgb[2][1]);
  }

  /// `chroma` is a pair of Cb and Cr.
  HWY_INLINE Ints operator()(Ints luma, Ints chroma) const {
    const Ints grey = (luma - all(black_)) * all(grey_per_luma_) + all(1 << (fraction_bits - 1));
    const Ints cb = lower(chroma) - all(neutral_chroma);
    const Ints cr = upper(chroma) - all(neutral_chroma);
    const Ints red = code(grey + cr * all(red_per_cr_));
    const Ints green = code(grey + cb * all(green_per_cb_) + cr * all(green_per_cr_));
    const Ints blue = code(grey + cb * all(blue_per_cb_));
    return red | hn::ShiftLeft<8>(green) | hn::ShiftLeft<16>(blue);
  }

 private:
  static constexpr int fraction_bits = 12;
  static int fixed(double factor) { return static_cast<int>(std::lround(factor * (1 << fraction_bits))); }
  static HWY_INLINE Ints code(Ints value) {
    return hn::Min(hn::Max(hn::ShiftRight<fraction_bits>(value), all(0)), all(255));
  }

  int black_;
  int grey_per_luma_ = 0;
  int red_per_cr_ = 0;
  int green_per_cb_ = 0;
  int green_per_cr_ = 0;
  int blue_per_cb_ = 0;
};

/// A sampler is made for each run, so its decoder is worked out only once.
inline const LaneDecoder& lane_decoder_for(YuvEncoding encoding) {
  static const std::array decoders{LaneDecoder({false, false}), LaneDecoder({false, true}), LaneDecoder({true, false}),
                                   LaneDecoder({true, true})};
  return decoders[(encoding.bt601 ? 2 : 0) + (encoding.limited ? 1 : 0)];
}

// The samplers of YUV give luma in a lane's lowest byte, and chroma as a pair of Cb and Cr.

class Nv12Sampler {
 public:
  explicit Nv12Sampler(const Image& picture) : luma_(picture, 0), chroma_(picture, 1), size_(picture.size()) {}

  [[nodiscard]] HWY_INLINE Ints luma(Ints x, Ints y) const { return sample_bytes(luma_, x, y); }

  [[nodiscard]] HWY_INLINE Ints chroma(Ints x, Ints y) const {
    const Ints u = chroma_place(x, size_.width);
    const Ints v = chroma_place(y, size_.height);
    const Ints at = whole(v) * all(chroma_.stride) + hn::ShiftLeft<1>(whole(u));
    const Ints top = gather(chroma_.bytes, at);
    const Ints bottom = gather(chroma_.bytes + chroma_.stride, at);
    const Ints cbs = blend_pairs(even_bytes(top), even_bytes(bottom), fraction(v));
    const Ints crs = blend_pairs(odd_bytes(top), odd_bytes(bottom), fraction(v));
    const Ints left = lower(cbs) | hn::ShiftLeft<16>(crs);
    const Ints right = upper(cbs) | (crs & all(0xFF0000));
    return blend_pairs(left, right, fraction(u));
  }

 private:
  Plane luma_;
  Plane chroma_;
  Size size_;
};

class I420Sampler {
 public:
  explicit I420Sampler(const Image& picture)
      : luma_(picture, 0), cb_(picture, 1), cr_(picture, 2), size_(picture.size()) {}

  [[nodiscard]] HWY_INLINE Ints luma(Ints x, Ints y) const { return sample_bytes(luma_, x, y); }

  [[nodiscard]] HWY_INLINE Ints chroma(Ints x, Ints y) const {
    const Ints u = chroma_place(x, size_.width);
    const Ints v = chroma_place(y, size_.height);
    return sample_bytes(cb_, u, v) | hn::ShiftLeft<16>(sample_bytes(cr_, u, v));
  }

 private:
  Plane luma_;
  Plane cb_;
  Plane cr_;
  Size size_;
};

/// YUYV has its luma in the even bytes, and UYVY in the odd ones.
template <bool LumaFirst>
class Packed422Sampler {
 public:
  explicit Packed422Sampler(const Image& picture) : plane_(picture, 0), width_(picture.size().width) {}

  [[nodiscard]] HWY_INLINE Ints luma(Ints x, Ints y) const {
    const Ints at = whole(y) * all(plane_.stride) + hn::ShiftLeft<1>(whole(x));
    return blend_within(blend_rows<LumaFirst>(at, fraction(y)), fraction(x));
  }

  [[nodiscard]] HWY_INLINE Ints chroma(Ints x, Ints y) const {
    const Ints u = chroma_place(x, width_);
    const Ints at = whole(y) * all(plane_.stride) + hn::ShiftLeft<2>(whole(u));
    const Ints left = blend_rows<!LumaFirst>(at, fraction(y));
    const Ints right = blend_rows<!LumaFirst>(at + all(4), fraction(y));
    return blend_pairs(left, right, fraction(u));
  }

 private:
  template <bool EvenBytes>
  HWY_INLINE Ints blend_rows(Ints at, Ints share) const {
    const Ints top = gather(plane_.bytes, at);
    const Ints bottom = gather(plane_.bytes + plane_.stride, at);
    return EvenBytes ? blend_pairs(even_bytes(top), even_bytes(bottom), share)
                     : blend_pairs(odd_bytes(top), odd_bytes(bottom), share);
  }

  Plane plane_;
  int width_;
};

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
