#include "hw/src/view/remap.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "chorus/core/error.hpp"
#include "core/internal/base/image_checks.hpp"
#include "core/internal/colour/yuv.hpp"
#include "core/internal/geometry/vector.hpp"
#include "hw/src/isp/row_buffer.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hw/src/view/remap.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::ScalableTag<std::int32_t> ints;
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

// Each sampler gives a lane for a pixel, whose first three bytes are R, G and B.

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
const LaneDecoder& lane_decoder_for(YuvEncoding encoding) {
  static const std::array decoders{LaneDecoder({false, false}), LaneDecoder({false, true}), LaneDecoder({true, false}),
                                   LaneDecoder({true, true})};
  return decoders[(encoding.bt601 ? 2 : 0) + (encoding.limited ? 1 : 0)];
}

class Nv12Sampler {
 public:
  explicit Nv12Sampler(const Image& picture)
      : luma_(picture, 0),
        chroma_(picture, 1),
        size_(picture.size()),
        decode_(lane_decoder_for(picture.format().encoding)) {}

  HWY_INLINE Ints operator()(Ints x, Ints y) const {
    const Ints luma = sample_bytes(luma_, x, y);
    const Ints u = chroma_place(x, size_.width);
    const Ints v = chroma_place(y, size_.height);
    const Ints at = whole(v) * all(chroma_.stride) + hn::ShiftLeft<1>(whole(u));
    const Ints top = gather(chroma_.bytes, at);
    const Ints bottom = gather(chroma_.bytes + chroma_.stride, at);
    const Ints cbs = blend_pairs(even_bytes(top), even_bytes(bottom), fraction(v));
    const Ints crs = blend_pairs(odd_bytes(top), odd_bytes(bottom), fraction(v));
    const Ints left = lower(cbs) | hn::ShiftLeft<16>(crs);
    const Ints right = upper(cbs) | (crs & all(0xFF0000));
    return decode_(luma, blend_pairs(left, right, fraction(u)));
  }

 private:
  Plane luma_;
  Plane chroma_;
  Size size_;
  LaneDecoder decode_;
};

class I420Sampler {
 public:
  explicit I420Sampler(const Image& picture)
      : luma_(picture, 0),
        cb_(picture, 1),
        cr_(picture, 2),
        size_(picture.size()),
        decode_(lane_decoder_for(picture.format().encoding)) {}

  HWY_INLINE Ints operator()(Ints x, Ints y) const {
    const Ints u = chroma_place(x, size_.width);
    const Ints v = chroma_place(y, size_.height);
    return decode_(sample_bytes(luma_, x, y), sample_bytes(cb_, u, v) | hn::ShiftLeft<16>(sample_bytes(cr_, u, v)));
  }

 private:
  Plane luma_;
  Plane cb_;
  Plane cr_;
  Size size_;
  LaneDecoder decode_;
};

/// YUYV has its luma in the even bytes, and UYVY in the odd ones.
template <bool LumaFirst>
class Packed422Sampler {
 public:
  explicit Packed422Sampler(const Image& picture)
      : plane_(picture, 0), width_(picture.size().width), decode_(lane_decoder_for(picture.format().encoding)) {}

  HWY_INLINE Ints operator()(Ints x, Ints y) const {
    const Ints row = whole(y) * all(plane_.stride);
    const Ints u = chroma_place(x, width_);
    const Ints chroma_at = row + hn::ShiftLeft<2>(whole(u));
    const Ints lumas = blend_rows<LumaFirst>(row + hn::ShiftLeft<1>(whole(x)), fraction(y));
    const Ints left = blend_rows<!LumaFirst>(chroma_at, fraction(y));
    const Ints right = blend_rows<!LumaFirst>(chroma_at + all(4), fraction(y));
    return decode_(blend_within(lumas, fraction(x)), blend_pairs(left, right, fraction(u)));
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
  LaneDecoder decode_;
};

template <typename Sampler>
void sample_with(const Image& picture, const Remap::Layer& layer, const Remap::Run& run, std::int32_t* out) {
  const Sampler sample(picture);
  const std::int32_t* xs = &layer.x[run.first];
  const std::int32_t* ys = &layer.y[run.first];
  const int length = run.length;
  const auto lanes = static_cast<int>(hn::Lanes(ints));
  int i = 0;
  for (; i + lanes <= length; i += lanes) {
    hn::StoreU(sample(hn::LoadU(ints, xs + i), hn::LoadU(ints, ys + i)), ints, out + i);
  }
  if (i < length) {
    // The places behind the run's end belong to a picture of another size, so they are replaced by zeros.
    const auto inside = hn::FirstN(ints, static_cast<std::size_t>(length - i));
    const Ints x = hn::IfThenElseZero(inside, hn::LoadU(ints, xs + i));
    const Ints y = hn::IfThenElseZero(inside, hn::LoadU(ints, ys + i));
    hn::StoreU(sample(x, y), ints, out + i);
  }
}

void sample_run(const Image& picture, const Remap::Layer& layer, const Remap::Run& run, std::int32_t* out) {
  switch (picture.format().layout) {
    case PixelLayout::nv12:
      return sample_with<Nv12Sampler>(picture, layer, run, out);
    case PixelLayout::i420:
      return sample_with<I420Sampler>(picture, layer, run, out);
    case PixelLayout::yuyv:
      return sample_with<Packed422Sampler<true>>(picture, layer, run, out);
    case PixelLayout::uyvy:
      return sample_with<Packed422Sampler<false>>(picture, layer, run, out);
    case PixelLayout::rgb:
      return sample_with<RgbSampler>(picture, layer, run, out);
    case PixelLayout::bayer:
      break;
  }
}

void mix_run(const std::int32_t* second, const std::uint8_t* shares, int count, std::int32_t* first) {
  const hn::Rebind<std::uint8_t, decltype(ints)> bytes;
  for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(ints))) {
    const Ints from = hn::LoadU(ints, first + i);
    const Ints to = hn::LoadU(ints, second + i);
    const Ints share = hn::PromoteTo(ints, hn::LoadU(bytes, shares + i));
    hn::StoreU(blend_pairs(even_bytes(from), even_bytes(to), share) |
                   hn::ShiftLeft<8>(blend_pairs(odd_bytes(from), odd_bytes(to), share)),
               ints, first + i);
  }
}

}  // namespace
}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace chorus {

HWY_EXPORT(sample_run);
HWY_EXPORT(mix_run);

namespace {

/// A share of a picture's side as a place in 256ths of a pixel, with a whole pixel left behind it to blend with.
std::int32_t sample_place(float share, int side) {
  const long place = std::lround((share * static_cast<float>(side) - 0.5F) * 256);
  return static_cast<std::int32_t>(std::clamp<long>(place, 0, (side - 1) * 256 - 1));
}

/// Drops the fourth byte of each lane. Each copy spills into the next pixel, which is quicker than three bytes.
void store_rgb(const std::int32_t* lanes, int count, std::uint8_t* to) {
  for (const std::int32_t* last = lanes + count - 1; lanes < last; ++lanes, to += 3) {
    std::memcpy(to, lanes, 4);
  }
  std::memcpy(to, lanes, 3);
}

}  // namespace

Remap::Remap(Size size, std::span<const Size> sources, const std::function<Texel(int x, int y)>& texel_at)
    : size_(size), sources_(sources.begin(), sources.end()), shares_(size.area() + row_slack) {
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      append_texel(x, y, texel_at(x, y));
    }
  }
}

void Remap::append_texel(int x, int y, const Texel& texel) {
  const std::size_t index = size_.index(x, y);
  shares_[index] = static_cast<std::uint8_t>(texel.pictures[1] < 0 ? 0 : std::lround(texel.second_share * 255));
  const bool mixed = shares_[index] > 0;
  if (x > 0 && runs_.back().pictures == texel.pictures && runs_.back().mixed == mixed) {
    ++runs_.back().length;
  } else {
    runs_.push_back({index, 1, texel.pictures, mixed});
  }
  for (std::size_t which = 0; which < layers_.size(); ++which) {
    if (const int picture = texel.pictures[which]; picture >= 0) {
      // A layer that no texel uses takes no memory.
      Layer& layer = layers_[which];
      layer.x.resize(size_.area() + row_slack);
      layer.y.resize(size_.area() + row_slack);
      layer.x[index] = sample_place(texel.points[which].u, sources_[picture].width);
      layer.y[index] = sample_place(texel.points[which].v, sources_[picture].height);
    }
  }
}

void Remap::check(std::span<const std::shared_ptr<const Image>> pictures) const {
  const auto fits = [](const auto& picture, Size size) { return !picture || picture->size() == size; };
  if (!std::ranges::equal(pictures, sources_, fits)) {
    throw Error("a view was given other pictures than it was made for");
  }
  for (const auto& picture : pictures) {
    if (!picture) {
      continue;
    }
    require_mapped(*picture);
    // Gathers take their offsets in 32 bits.
    const std::size_t stride = std::ranges::max(picture->planes(), {}, &ImagePlane::stride).stride;
    if (stride > static_cast<std::size_t>(std::numeric_limits<std::int32_t>::max() / picture->size().height)) {
      throw Error("a view cannot read a picture whose plane spans more than 2 GiB");
    }
  }
}

void Remap::apply(std::span<const std::shared_ptr<const Image>> pictures, Image& out) const {
  check(pictures);
  const auto picture_at = [&](int index) { return index < 0 ? nullptr : pictures[index].get(); };
  const auto width = static_cast<std::size_t>(size_.width);
  std::vector<std::int32_t> lanes(width + row_slack);
  std::vector<std::int32_t> second_lanes(width + row_slack);
  for (const Run& run : runs_) {
    const Image* first = picture_at(run.pictures[0]);
    const Image* second = picture_at(run.pictures[1]);
    if (first != nullptr) {
      HWY_DYNAMIC_DISPATCH(sample_run)(*first, layers_[0], run, lanes.data());
    } else if (second != nullptr) {
      HWY_DYNAMIC_DISPATCH(sample_run)(*second, layers_[1], run, lanes.data());
    } else {
      continue;
    }
    if (run.mixed && first != nullptr && second != nullptr) {
      HWY_DYNAMIC_DISPATCH(sample_run)(*second, layers_[1], run, second_lanes.data());
      HWY_DYNAMIC_DISPATCH(mix_run)(second_lanes.data(), &shares_[run.first], run.length, lanes.data());
    }
    store_rgb(lanes.data(), run.length, out.row(static_cast<int>(run.first / width)) + 3 * (run.first % width));
  }
}

}  // namespace chorus
#endif
