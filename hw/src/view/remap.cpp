#include "hw/src/view/remap.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "chorus/core/error.hpp"
#include "core/internal/base/image_checks.hpp"
#include "hw/src/isp/row_buffer.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hw/src/view/remap.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "hw/src/view/samplers-inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {
namespace {

template <typename Sample>
HWY_INLINE void sample_each(const Remap::Places& places, std::int32_t* out, const Sample& sample) {
  const auto [xs, ys, count] = places;
  const auto lanes = static_cast<int>(hn::Lanes(ints));
  int i = 0;
  for (; i + lanes <= count; i += lanes) {
    hn::StoreU(sample(hn::LoadU(ints, xs + i), hn::LoadU(ints, ys + i)), ints, out + i);
  }
  if (i < count) {
    // The places behind the run's end belong to a picture of another size, so they are replaced by zeros.
    const auto inside = hn::FirstN(ints, static_cast<std::size_t>(count - i));
    const Ints x = hn::IfThenElseZero(inside, hn::LoadU(ints, xs + i));
    const Ints y = hn::IfThenElseZero(inside, hn::LoadU(ints, ys + i));
    hn::StoreU(sample(x, y), ints, out + i);
  }
}

template <typename Sampler>
void sample_yuv(const Image& picture, Remap::Part part, const Remap::Places& places, std::int32_t* out) {
  const Sampler sampler(picture);
  const LaneDecoder decode = lane_decoder_for(picture.format().encoding);
  switch (part) {
    case Remap::Part::rgb:
      return sample_each(places, out,
                         [&](Ints x, Ints y) HWY_ATTR { return decode(sampler.luma(x, y), sampler.chroma(x, y)); });
    case Remap::Part::luma:
      return sample_each(places, out, [&](Ints x, Ints y) HWY_ATTR { return sampler.luma(x, y); });
    case Remap::Part::chroma:
      return sample_each(places, out, [&](Ints x, Ints y) HWY_ATTR { return sampler.chroma(x, y); });
  }
}

HWY_FLATTEN void sample_run(const Image& picture, Remap::Part part, const Remap::Places& places, std::int32_t* out) {
  switch (picture.format().layout) {
    case PixelLayout::nv12:
      return sample_yuv<Nv12Sampler>(picture, part, places, out);
    case PixelLayout::i420:
      return sample_yuv<I420Sampler>(picture, part, places, out);
    case PixelLayout::yuyv:
      return sample_yuv<Packed422Sampler<true>>(picture, part, places, out);
    case PixelLayout::uyvy:
      return sample_yuv<Packed422Sampler<false>>(picture, part, places, out);
    case PixelLayout::rgb:
      return sample_each(places, out, RgbSampler(picture));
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
void store_rgb(std::span<const std::int32_t> lanes, std::uint8_t* to) {
  if (lanes.empty()) {
    return;
  }
  for (const std::int32_t& lane : lanes.first(lanes.size() - 1)) {
    std::memcpy(to, &lane, 4);
    to += 3;
  }
  std::memcpy(to, &lanes.back(), 3);
}

void store_byte_of_lanes(std::span<const std::int32_t> lanes, int byte, std::uint8_t* to) {
  std::ranges::transform(lanes, to,
                         [byte](std::int32_t lane) { return static_cast<std::uint8_t>(lane >> (8 * byte)); });
}

/// The values for a run's pixels. For chroma, those of its even columns are first copied into `spare`.
template <typename Value>
const Value* values_for(Remap::Part part, const Remap::Run& run, const std::vector<Value>& all,
                        std::vector<Value>& spare) {
  if (part != Remap::Part::chroma) {
    return &all[run.first];
  }
  Value* to = spare.data();
  for (std::size_t at = run.first + run.first % 2, end = run.first + run.length; at < end; at += 2) {
    *to++ = all[at];
  }
  return spare.data();
}

}  // namespace

/// Samples and mixes one run at a time.
class Remap::RunSampler {
 public:
  RunSampler(const Remap& remap, std::span<const std::shared_ptr<const Image>> pictures)
      : remap_(remap),
        pictures_(pictures),
        lanes_(remap.size_.width + row_slack),
        second_lanes_(lanes_.size()),
        spare_{lanes_, lanes_},
        spare_shares_(lanes_.size()) {}

  /// A lane for each pixel; for chroma, for those in even columns. Empty if the run has no picture.
  [[nodiscard]] std::span<const std::int32_t> operator()(const Run& run, Part part) {
    const int count = part == Part::chroma ? (run.length + 1 - static_cast<int>(run.first % 2)) / 2 : run.length;
    const auto sample = [&](std::size_t which, std::vector<std::int32_t>& out) {
      const Image* picture = run.pictures[which] < 0 ? nullptr : pictures_[run.pictures[which]].get();
      if (picture != nullptr) {
        const Layer& layer = remap_.layers_[which];
        const Places places{values_for(part, run, layer.x, spare_.x), values_for(part, run, layer.y, spare_.y), count};
        HWY_DYNAMIC_DISPATCH(sample_run)(*picture, part, places, out.data());
      }
      return picture != nullptr;
    };
    if (!sample(0, lanes_)) {
      return std::span(lanes_).first(sample(1, lanes_) ? count : 0);
    }
    if (run.mixed && sample(1, second_lanes_)) {
      const std::uint8_t* shares = values_for(part, run, remap_.shares_, spare_shares_);
      HWY_DYNAMIC_DISPATCH(mix_run)(second_lanes_.data(), shares, count, lanes_.data());
    }
    return std::span(lanes_).first(count);
  }

 private:
  const Remap& remap_;
  std::span<const std::shared_ptr<const Image>> pictures_;
  std::vector<std::int32_t> lanes_;
  std::vector<std::int32_t> second_lanes_;
  Layer spare_;
  std::vector<std::uint8_t> spare_shares_;
};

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
  RunSampler sample(*this, pictures);
  const auto width = static_cast<std::size_t>(size_.width);
  for (const Run& run : runs_) {
    const std::size_t x = run.first % width;
    const auto y = static_cast<int>(run.first / width);
    if (out.format().layout == PixelLayout::rgb) {
      store_rgb(sample(run, Part::rgb), out.row(y) + 3 * x);
      continue;
    }
    store_byte_of_lanes(sample(run, Part::luma), 0, out.row(y) + x);
    if (y % 2 == 0) {
      const std::span<const std::int32_t> chroma = sample(run, Part::chroma);
      store_byte_of_lanes(chroma, 0, out.plane_row(1, y / 2) + (x + 1) / 2);
      store_byte_of_lanes(chroma, 2, out.plane_row(2, y / 2) + (x + 1) / 2);
    }
  }
}

}  // namespace chorus
#endif
