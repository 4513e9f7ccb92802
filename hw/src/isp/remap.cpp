#include "hw/internal/remap.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "chorus/core/error.hpp"
#include "core/internal/colour/yuv.hpp"
#include "core/internal/geometry/vector.hpp"
#include "hw/src/isp/row_buffer.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hw/src/isp/remap.cpp"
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

/// Two bytes that lie 16 bits apart, blended at once. `share` is in 256ths.
HWY_INLINE Ints blend_pairs(Ints from, Ints to, Ints share) {
#if HWY_TARGET == HWY_SCALAR
  const auto whole = [](Ints value) { return static_cast<std::uint32_t>(value.raw); };
  return all(
      static_cast<int>((whole(from) * (256 - whole(share)) + whole(to) * whole(share) + 0x800080) >> 8 & 0xFF00FF));
#else
  const hn::Repartition<std::uint16_t, decltype(ints)> halves;
  const auto start = hn::BitCast(halves, from);
  const auto sum = hn::ShiftLeft<8>(start) +
                   (hn::BitCast(halves, to) - start) * hn::BitCast(halves, share | hn::ShiftLeft<16>(share));
  return hn::BitCast(ints, hn::ShiftRight<8>(sum + hn::Set(halves, 128)));
#endif
}

HWY_INLINE Ints even_bytes(Ints bytes) { return bytes & all(0xFF00FF); }
HWY_INLINE Ints odd_bytes(Ints bytes) { return even_bytes(hn::ShiftRight<8>(bytes)); }
HWY_INLINE Ints upper(Ints pair) { return hn::ShiftRight<16>(pair); }

HWY_INLINE Ints gather(const std::uint8_t* bytes, Ints offsets) {
  return hn::GatherOffset(ints, reinterpret_cast<const std::int32_t*>(bytes), offsets);
}

// Each gives four bytes for a pixel, of which the first three are R, G and B. No gather reads past its picture.

void sample_rgb(const Image& picture, const std::int32_t* xs, const std::int32_t* ys, int count, std::int32_t* out) {
  const int stride = 3 * picture.size().width;
  const std::uint8_t* bytes = picture.row(0);
  for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(ints))) {
    const Ints x = hn::LoadU(ints, xs + i);
    const Ints y = hn::LoadU(ints, ys + i);
    const Ints across = x & all(255);
    const Ints down = y & all(255);
    const Ints at = hn::ShiftRight<8>(y) * all(stride) + hn::ShiftRight<8>(x) * all(3);
    // The first gather has R, G, B and the next R; the second has B, and the next R, G and B.
    const Ints top = gather(bytes, at);
    const Ints top_next = gather(bytes + 2, at);
    const Ints bottom = gather(bytes + stride, at);
    const Ints bottom_next = gather(bytes + stride + 2, at);
    const Ints red_blue = blend_pairs(blend_pairs(even_bytes(top), even_bytes(bottom), down),
                                      blend_pairs(odd_bytes(top_next), odd_bytes(bottom_next), down), across);
    const auto greens = [](Ints own, Ints next)
                            HWY_ATTR { return (hn::ShiftRight<8>(own) & all(255)) | (next & all(0xFF0000)); };
    const Ints both = blend_pairs(greens(top, top_next), greens(bottom, bottom_next), down);
    hn::StoreU(red_blue | hn::ShiftLeft<8>(blend_pairs(both & all(255), upper(both), across)), ints, out + i);
  }
}

void sample_nv12(const Image& picture, const std::int32_t* xs, const std::int32_t* ys, int count, std::int32_t* out) {
  const Size size = picture.size();
  const YuvEncoding encoding = picture.format().encoding;
  const Matrix3 to_rgb = inverted(yuv_matrix(encoding));
  const auto factor = [&](std::size_t row, std::size_t column) {
    return static_cast<int>(std::lround(to_rgb[row][column] * 4096));
  };
  const std::array factors{factor(0, 0), factor(0, 2), factor(1, 1), factor(1, 2), factor(2, 1)};
  const int black = black_luma(encoding);
  const std::uint8_t* lumas = picture.row(0);
  const std::uint8_t* chromas = picture.row(size.height);
  for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(ints))) {
    const Ints x = hn::LoadU(ints, xs + i);
    const Ints y = hn::LoadU(ints, ys + i);
    const Ints at = hn::ShiftRight<8>(y) * all(size.width) + hn::ShiftRight<8>(x);
    const auto spread = [](Ints bytes) HWY_ATTR {
      return even_bytes((bytes & all(255)) | (hn::ShiftLeft<8>(bytes) & all(0xFF0000)));
    };
    const Ints pair = blend_pairs(spread(gather(lumas, at)), spread(gather(lumas + size.width, at)), y & all(255));
    const Ints luma = blend_pairs(pair & all(255), upper(pair), x & all(255));

    // Chroma lies between the four pixels that share it.
    const auto halved = [](Ints place, int side) HWY_ATTR {
      return hn::Min(hn::Max(hn::ShiftRight<1>(place) - all(64), all(0)), all(side * 128 - 257));
    };
    const Ints u = halved(x, size.width);
    const Ints v = halved(y, size.height);
    const Ints chroma_at = hn::ShiftRight<8>(v) * all(size.width) + hn::ShiftLeft<1>(hn::ShiftRight<8>(u));
    const Ints top = gather(chromas, chroma_at);
    const Ints bottom = gather(chromas + size.width, chroma_at);
    const Ints blues = blend_pairs(even_bytes(top), even_bytes(bottom), v & all(255));
    const Ints reds = blend_pairs(odd_bytes(top), odd_bytes(bottom), v & all(255));
    const Ints chroma =
        blend_pairs((blues & all(255)) | hn::ShiftLeft<16>(reds), upper(blues) | (reds & all(0xFF0000)), u & all(255));

    const Ints grey = (luma - all(black)) * all(factors[0]) + all(2048);
    const Ints cb = (chroma & all(255)) - all(128);
    const Ints cr = upper(chroma) - all(128);
    const auto code = [&](Ints offset)
                          HWY_ATTR { return hn::Min(hn::Max(hn::ShiftRight<12>(grey + offset), all(0)), all(255)); };
    hn::StoreU(code(cr * all(factors[1])) | hn::ShiftLeft<8>(code(cb * all(factors[2]) + cr * all(factors[3]))) |
                   hn::ShiftLeft<16>(code(cb * all(factors[4]))),
               ints, out + i);
  }
}

void sample_run(const Image& picture, const Remap::Layer& layer, const Remap::Run& run, std::int32_t* out) {
  (picture.format().layout == PixelLayout::nv12 ? sample_nv12 : sample_rgb)(picture, &layer.x[run.first],
                                                                            &layer.y[run.first], run.length, out);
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

Remap::Remap(Size size, std::span<const Size> sources, const std::function<Texel(int x, int y)>& texel_at)
    : sources_(sources.begin(), sources.end()), shares_(size.area() + row_slack) {
  const auto place = [](float share, int side) {
    return static_cast<std::int32_t>(
        std::clamp<long>(std::lround((share * static_cast<float>(side) - 0.5F) * 256), 0, side * 256 - 257));
  };
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const Texel texel = texel_at(x, y);
      const auto share = static_cast<std::uint8_t>(texel.pictures[1] < 0 ? 0 : std::lround(texel.second_share * 255));
      const Run run{size.index(x, y), 1, texel.pictures, share > 0};
      if (x > 0 && runs_.back().pictures == run.pictures && runs_.back().mixed == run.mixed) {
        ++runs_.back().length;
      } else {
        runs_.push_back(run);
      }
      shares_[run.first] = share;
      for (std::size_t layer = 0; layer < 2; ++layer) {
        if (const int picture = texel.pictures[layer]; picture >= 0) {
          layers_[layer].x.resize(size.area());
          layers_[layer].y.resize(size.area());
          layers_[layer].x[run.first] = place(texel.points[layer].u, sources[picture].width);
          layers_[layer].y[run.first] = place(texel.points[layer].v, sources[picture].height);
        }
      }
    }
  }
}

void Remap::apply(std::span<const std::shared_ptr<const Image>> pictures, Image& out) const {
  if (!std::ranges::equal(pictures, sources_,
                          [](const auto& picture, Size size) { return !picture || picture->size() == size; })) {
    throw Error("a view was given other pictures than it was made for");
  }
  const std::size_t width = static_cast<std::size_t>(out.size().width) + row_slack;
  std::vector<std::int32_t> pixels(2 * width);
  Layer rest{std::vector<std::int32_t>(row_slack), std::vector<std::int32_t>(row_slack)};
  for (const Run& run : runs_) {
    const auto picture = [&](std::size_t layer) {
      return run.pictures[layer] < 0 ? nullptr : pictures[run.pictures[layer]].get();
    };
    // A vector may not reach into the next run, whose places are in a picture of another size.
    const auto sample = [&](std::size_t layer, std::int32_t* to) {
      const int whole = run.length / 16 * 16;
      HWY_DYNAMIC_DISPATCH(sample_run)(*picture(layer), layers_[layer], {run.first, whole}, to);
      for (const auto axis : {&Layer::x, &Layer::y}) {
        std::fill_n(std::copy_n((layers_[layer].*axis).begin() + static_cast<std::ptrdiff_t>(run.first) + whole,
                                run.length - whole, (rest.*axis).begin()),
                    16, 0);
      }
      HWY_DYNAMIC_DISPATCH(sample_run)(*picture(layer), rest, {0, run.length - whole}, to + whole);
    };
    if (picture(0) == nullptr && picture(1) == nullptr) {
      continue;
    }
    sample(picture(0) != nullptr ? 0 : 1, pixels.data());
    if (run.mixed && picture(0) != nullptr && picture(1) != nullptr) {
      sample(1, &pixels[width]);
      HWY_DYNAMIC_DISPATCH(mix_run)(&pixels[width], &shares_[run.first], run.length, pixels.data());
    }
    std::uint8_t* to = out.row(0) + 3 * run.first;
    const std::int32_t* from = pixels.data();
    for (const std::int32_t* last = from + run.length - 1; from < last; ++from, to += 3) {
      std::memcpy(to, from, 4);
    }
    std::memcpy(to, from, 3);
  }
}

}  // namespace chorus
#endif
