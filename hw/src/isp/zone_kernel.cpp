// The sparse measuring pass. Each sampled row becomes linear light for every pair of pixels, or every Bayer quad.
// A few such rows are added up by columns, and the columns by zones.

#include <bit>
#include <functional>
#include <utility>

#include "core/internal/base/fast_math.hpp"
#include "core/internal/base/raw_rows.hpp"
#include "hw/src/isp/zone_sampling.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hw/src/isp/zone_kernel.cpp"
#include <hwy/foreach_target.h>
// clang-format on

#include "hw/src/isp/pixel_pairs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {
namespace {

/// What a pair or a quad adds to its zone.
struct Sample {
  Words r;
  Words g;
  Words b;
  Words clipped;  ///< A count of pixels.
};

/// Takes the sum of a zone's samples, divided by its sampled columns and samples, to the figures of a `Zone`.
struct SampleScale {
  Quad factor;
  Quad offset;
};

/// White in linear light. With more, the polynomial below would overflow.
constexpr int white_light = 27000;

/// sRGB's curve is its linear toe, plus the square of the distance above the toe times a cubic. The fit is within
/// 0.00005 of white, before rounding.
HWY_INLINE Words linear_light(Levels level) {
  constexpr int toe_end = static_cast<int>(0.04045 * white_encoded + 1);
  constexpr std::array cubic{q15(0.57228), q15(0.59311), q15(-0.26268), q15(0.07503)};
  const Levels above = hn::ShiftLeft<1>(excess(level, levels(toe_end)));
  Levels bend = levels(cubic[2]) + times(above, levels(cubic[3]));
  bend = levels(cubic[1]) + times(above, bend);
  bend = levels(cubic[0]) + times(above, bend);
  return as_words(times(level, levels(q15(white_light / 12.92 / white_encoded))) + times(above, times(above, bend)));
}

/// Samples RGB and YUV frames.
template <PixelLayout layout>
class PairSampler {
 public:
  static constexpr auto steps = bytes_per_pair(layout);
  static constexpr bool takes_parts = true;

  explicit PairSampler(const ZoneTask& task) : frame_(task.frame), to_levels_(task.frame.format().encoding) {}

  [[nodiscard]] PlaneRows<const std::uint8_t> row(int y, int pair) const { return plane_rows(frame_, y, pair); }
  [[nodiscard]] PlaneRows<const std::uint8_t> read(RawRows& /*rows*/, int y, int pair) const { return row(y, pair); }
  [[nodiscard]] static SampleScale scale() { return {Quad{1, 1, 1, white_light} / white_light, Quad{}}; }

  template <PairPart part>
  [[nodiscard]] HWY_INLINE Sample sample(const PlaneRows<const std::uint8_t>& from, std::ptrdiff_t at) const {
    const RgbPairs both = load_levels(from, at);
    // Where one pixel stands for both, the compiler works its light out once.
    const RgbPairs pairs{part == PairPart::odd ? both.odd : both.even, part == PairPart::even ? both.even : both.odd};
    return {linear_light(pairs.even.r) + linear_light(pairs.odd.r),
            linear_light(pairs.even.g) + linear_light(pairs.odd.g),
            linear_light(pairs.even.b) + linear_light(pairs.odd.b), clipped(pairs.even) + clipped(pairs.odd)};
  }

 private:
  [[nodiscard]] HWY_INLINE RgbPairs load_levels(const PlaneRows<const std::uint8_t>& from, std::ptrdiff_t at) const {
    if constexpr (layout == PixelLayout::rgb) {
      const RgbPairs codes = load_rgb(from[0], at);
      return {levels_of(codes.even), levels_of(codes.odd)};
    } else {
      const YuvPairs codes = load_yuv<layout>(from, at);
      const Pixels offsets = chroma_offsets(to_levels_, codes);
      const auto in_gamut = [&](Levels luma) HWY_ATTR {
        return at_least(levels_of(luma_level(to_levels_, luma), offsets, white_encoded), 0);
      };
      return {in_gamut(codes.even), in_gamut(codes.odd)};
    }
  }

  static HWY_INLINE Words clipped(const Pixels& pixels) {
    // Cameras' own processing leaves burnt-out areas a few codes below white. Code 253 is 0.98 in linear light.
    constexpr int unclipped = 253 * levels_per_code - levels_per_code / 2;
    return as_words(hn::Min(excess(brightest(pixels), levels(unclipped)), levels(1)));
  }

  const Image& frame_;
  YuvToLevels to_levels_;
};

/// Samples raw frames. The two rows of a quad take the place of planes.
template <bool wide>
class QuadSampler {
 public:
  static constexpr PairSteps steps{wide ? 4 : 2, wide ? 4 : 2, 0};
  static constexpr bool takes_parts = false;

  explicit QuadSampler(const ZoneTask& task)
      : task_(task), levels_(task.parameters, task.frame.format().bits), order_(task.frame.format().bayer) {}

  /// As they are stored, which serves only to fetch them ahead.
  [[nodiscard]] PlaneRows<const std::uint8_t> row(int y, int quad) const {
    const auto at = [&](int below) { return task_.frame.plane_row(task_.exposure, y + below) + steps[0] * quad; };
    return {at(0), at(1), at(0)};
  }

  /// The row with red comes first.
  [[nodiscard]] PlaneRows<const std::uint8_t> read(RawRows& rows, int y, int quad) const {
    const int red_row = order_ == BayerOrder::gbrg || order_ == BayerOrder::bggr ? 1 : 0;
    const auto at = [&](int below) { return rows(task_.exposure, y + below) + steps[0] * quad; };
    return {at(red_row), at(1 - red_row), at(0)};
  }

  /// Black is taken from the mean and not from each pixel, which would cut off the lower half of the noise.
  [[nodiscard]] SampleScale scale() const {
    const Quad colours = Quad{1, 1, 1, 0} / levels_.range;
    return {2 * colours + Quad{0, 0, 0, 0.5F}, colours * -static_cast<float>(levels_.black)};
  }

  template <PairPart>
  [[nodiscard]] HWY_INLINE Sample sample(const PlaneRows<const std::uint8_t>& from, std::ptrdiff_t at) const {
    const auto [red, red_green] = load_aligned(from[0] + steps[0] * at);
    const auto [blue_green, blue] = load_aligned(from[1] + steps[1] * at);
    const Words count = clipped(red) + clipped(red_green) + clipped(blue_green) + clipped(blue);
    const Words green = hn::AverageRound(red_green, blue_green);
    if (order_ == BayerOrder::mono) {
      const Words grey = hn::AverageRound(green, hn::AverageRound(red, blue));
      return {grey, grey, grey, count};
    }
    return {red, green, blue, count};
  }

 private:
  /// The codes in red's columns, and those in the others.
  [[nodiscard]] HWY_INLINE std::array<Words, 2> load_aligned(const std::uint8_t* bytes) const {
    Words even;
    Words odd;
    if constexpr (wide) {
      hn::LoadInterleaved2(unsigned_lanes, words_at(bytes), even, odd);
      even = hn::Min(even, words(levels_.largest_code)) * words(1 << levels_.alignment);
      odd = hn::Min(odd, words(levels_.largest_code)) * words(1 << levels_.alignment);
    } else {
      const Words both = hn::LoadU(unsigned_lanes, words_at(bytes));
      even = hn::ShiftLeft<8>(both);
      odd = both & words(0xFF00);
    }
    if (order_ == BayerOrder::grbg || order_ == BayerOrder::bggr) {
      return {odd, even};
    }
    return {even, odd};
  }

  [[nodiscard]] HWY_INLINE Words clipped(Words code) const {
    return hn::Min(hn::SaturatedSub(code, words(levels_.clipping - 1)), words(1));
  }

  const ZoneTask& task_;
  AlignedLevels levels_;
  BayerOrder order_;
};

/// Holds a few rows of samples, and adds them to a row of zones.
class ZoneSums {
 public:
  static constexpr std::size_t most_rows = 4;
  using Row = std::array<std::uint16_t*, 4>;

  explicit ZoneSums(const ZoneTask& task)
      : pixels_{columns_of(task, task.columns.first).first, columns_of(task, task.columns.end - 1).end},
        samples_(4 * most_rows, pairs()),
        columns_(2, pairs()) {
    zones_.reserve(static_cast<std::size_t>(task.columns.length()));
    for (int zone = task.columns.first; zone < task.columns.end; ++zone) {
      const IndexRange own = columns_of(task, zone);
      zones_.push_back(
          {{(own.first - pixels_.first) / 2, (own.end + 1 - pixels_.first) / 2}, 1 / static_cast<float>(own.length())});
    }
  }

  /// The columns of pixels under the task's zones.
  [[nodiscard]] IndexRange pixels() const { return pixels_; }

  /// Room for one more row of samples.
  [[nodiscard]] Row next_row() {
    if (rows_ == most_rows) {
      add_columns();
    }
    const std::size_t first = 4 * rows_++;
    return {samples_.row(first), samples_.row(first + 1), samples_.row(first + 2), samples_.row(first + 3)};
  }

  /// Writes the means over `count` rows of samples, and starts anew.
  void finish(const SampleScale& scale, int count, Zone* out) {
    add_columns();
    const Quad* columns = columns_.row(0);
    const Quad factor = scale.factor / static_cast<float>(count);
    const Quad offset = scale.offset;
    for (const ZoneColumns& zone : zones_) {
      *out++ = std::bit_cast<Zone>(sum_of(columns + zone.pairs.first, zone.pairs.length()) * zone.per_pixel * factor +
                                   offset);
    }
    has_columns_ = false;
  }

 private:
  struct ZoneColumns {
    IndexRange pairs;
    float per_pixel;  ///< The reciprocal of its width.
  };

  /// Zones are a few pairs wide, so this is unrolled by hand.
  static HWY_INLINE Quad sum_of(const Quad* columns, int count) {
    Quad sum{};
    for (; count >= 4; count -= 4, columns += 4) {
      sum += (columns[0] + columns[1]) + (columns[2] + columns[3]);
    }
    if (count >= 2) {
      sum += columns[0] + columns[1];
    }
    return count % 2 == 1 ? sum + columns[count - 1] : sum;
  }

  static IndexRange columns_of(const ZoneTask& task, int zone) {
    return zone_range(zone, task.grid.width, task.frame.size().width);
  }
  [[nodiscard]] std::size_t pairs() const { return static_cast<std::size_t>(pixels_.length() + 1) / 2; }

  template <std::size_t rows>
  void sum_rows(Quad* out) const {
    constexpr hn::Rebind<std::int32_t, hn::ScalableTag<float>> int_lanes;
    constexpr hn::Rebind<std::uint16_t, hn::ScalableTag<float>> word_lanes;
    const std::uint16_t* samples = samples_.row(0);
    const auto stride = static_cast<std::size_t>(samples_.row(1) - samples);
    for (std::size_t at = 0, end = pairs(); at < end; at += hn::Lanes(float_lanes)) {
      const auto sum = [&](std::size_t plane) HWY_ATTR {
        auto total = hn::Zero(int_lanes);
        for (std::size_t row = 0; row < rows; ++row) {
          total = total + hn::PromoteTo(int_lanes, hn::Load(word_lanes, samples + (4 * row + plane) * stride + at));
        }
        return hn::ConvertTo(float_lanes, total);
      };
      hn::StoreInterleaved4(sum(0), sum(1), sum(2), sum(3), float_lanes, reinterpret_cast<float*>(out + at));
    }
  }

  /// Moves the rows of samples into the sums of the columns.
  void add_columns() {
    constexpr std::array by_count{&ZoneSums::sum_rows<1>, &ZoneSums::sum_rows<2>, &ZoneSums::sum_rows<3>,
                                  &ZoneSums::sum_rows<most_rows>};
    Quad* columns = columns_.row(0);
    Quad* more = has_columns_ ? columns_.row(1) : columns;
    (this->*by_count[std::exchange(rows_, 0) - 1])(more);
    if (std::exchange(has_columns_, true)) {
      std::transform(columns, columns + pairs(), more, columns, std::plus());
    }
  }

  IndexRange pixels_;
  RowBuffer<std::uint16_t> samples_;  ///< For each row: red, green, blue and clipped pixels.
  RowBuffer<Quad> columns_;           ///< The sums, and what is about to be added to them.
  bool has_columns_ = false;
  std::vector<ZoneColumns> zones_;
  std::size_t rows_ = 0;
};

/// Samples whole vectors of a row, into `to` from `offset` on. Meanwhile it fetches the row that is sampled next.
template <typename Sampler, PairPart part>
HWY_NOINLINE HWY_FLATTEN void sample_run(const Sampler sampler, const PlaneRows<const std::uint8_t> from,
                                         const PlaneRows<const std::uint8_t> coming, std::ptrdiff_t pairs,
                                         const ZoneSums::Row to, std::ptrdiff_t offset) {
  for (std::ptrdiff_t at = 0; at < pairs; at += lanes) {
    prefetch_pairs<Sampler::steps>(coming, at);
    const Sample sample = sampler.template sample<part>(from, at);
    hn::Store(sample.r, unsigned_lanes, to[0] + offset + at);
    hn::Store(sample.g, unsigned_lanes, to[1] + offset + at);
    hn::Store(sample.b, unsigned_lanes, to[2] + offset + at);
    hn::Store(sample.clipped, unsigned_lanes, to[3] + offset + at);
  }
}

template <typename Sampler>
auto run_for(PairPart part) {
  if constexpr (Sampler::takes_parts) {
    if (part != PairPart::both) {
      return part == PairPart::even ? sample_run<Sampler, PairPart::even> : sample_run<Sampler, PairPart::odd>;
    }
  }
  return sample_run<Sampler, PairPart::both>;
}

template <typename Sampler>
void sample_with(const ZoneTask& task) {
  const Sampler sampler(task);
  RawRows plain_rows(task.frame);
  ZoneSums sums(task);
  const int first_pair = sums.pixels().first / 2;
  const int whole_pairs = sums.pixels().length() / 2 / lanes * lanes;
  const int last_pixels = sums.pixels().length() - 2 * whole_pairs;
  RowEnd row_end(Sampler::steps, last_pixels);
  for (int zone_row = task.rows.first; zone_row < task.rows.end; ++zone_row) {
    const SampledRows rows(task.frame.format(), zone_row, task.grid.height);
    const SampledRows below(task.frame.format(), std::min(zone_row + 1, task.grid.height - 1), task.grid.height);
    for (int sample = 0; sample < rows.count(); ++sample) {
      const int y = rows[sample];
      const auto coming = sampler.row(sample + 1 < rows.count() ? rows[sample + 1] : below[0], first_pair);
      const ZoneSums::Row to = sums.next_row();
      const auto run = run_for<Sampler>(rows.part(sample));
      run(sampler, sampler.read(plain_rows, y, first_pair), coming, whole_pairs, to, 0);
      if (last_pixels > 0) {
        const auto last = row_end.read(sampler.read(plain_rows, y, first_pair + whole_pairs));
        run(sampler, last, last, lanes, to, whole_pairs);
      }
    }
    sums.finish(sampler.scale(), rows.count(), &task.zones[task.grid.index(task.columns.first, zone_row)]);
  }
}

void sample_task(const ZoneTask& task) {
  const ImageFormat& format = task.frame.format();
  switch (format.layout) {
    case PixelLayout::bayer:
      return format.bits > 8 ? sample_with<QuadSampler<true>>(task) : sample_with<QuadSampler<false>>(task);
    case PixelLayout::rgb:
      return sample_with<PairSampler<PixelLayout::rgb>>(task);
    case PixelLayout::nv12:
      return sample_with<PairSampler<PixelLayout::nv12>>(task);
    case PixelLayout::i420:
      return sample_with<PairSampler<PixelLayout::i420>>(task);
    case PixelLayout::yuyv:
      return sample_with<PairSampler<PixelLayout::yuyv>>(task);
    case PixelLayout::uyvy:
      return sample_with<PairSampler<PixelLayout::uyvy>>(task);
  }
}

}  // namespace
}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace chorus {

HWY_EXPORT(sample_task);

void sample_zones(const ZoneTask& task) { HWY_DYNAMIC_DISPATCH(sample_task)(task); }

}  // namespace chorus
#endif
