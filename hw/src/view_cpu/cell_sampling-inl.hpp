// Filtered samples of a picture for one cell, in any layout but Bayer.
#if defined(CHORUS_CELL_SAMPLING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_CELL_SAMPLING_INL
#undef CHORUS_CELL_SAMPLING_INL
#else
#define CHORUS_CELL_SAMPLING_INL
#endif

#include <cstring>

#include "hw/src/isp/pixel_pairs-inl.hpp"
#include "hw/src/view_cpu/cell_plan.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

inline constexpr hn::ScalableTag<std::int32_t> ints;
using Ints = hn::Vec<hn::ScalableTag<std::int32_t>>;

HWY_INLINE Ints all(int value) { return hn::Set(ints, value); }

inline constexpr int half_cell = cell_pixels / 2;
/// A block is two by two pixels.
inline constexpr int cell_blocks = cell_pixels / 4;
inline constexpr int int_lanes = static_cast<int>(hn::MaxLanes(ints));

using CellChannel = CellValues<std::int16_t>;

/// A cell's pixels as lifted levels, or three other channels.
struct CellPixels {
  CellChannel r;
  CellChannel g;
  CellChannel b;

  [[nodiscard]] HWY_INLINE Pixels load(int at) const {
    return {hn::Load(signed_lanes, &r[at]), hn::Load(signed_lanes, &g[at]), hn::Load(signed_lanes, &b[at])};
  }
  HWY_INLINE void store(const Pixels& pixels, int at) {
    hn::Store(pixels.r, signed_lanes, &r[at]);
    hn::Store(pixels.g, signed_lanes, &g[at]);
    hn::Store(pixels.b, signed_lanes, &b[at]);
  }
};

/// The points of a cell at which it is sampled, as shares of its sides in Q15.
struct CellPoints {
  /// `place_of` gives a point's column and row, in pixels from the cell's corner.
  template <typename PlaceOf>
  constexpr explicit CellPoints(const PlaceOf& place_of) {
    for (int point = 0; point < cell_pixels; ++point) {
      const auto [x, y] = place_of(point);
      across[point] = q15(x / cell_side);
      down[point] = q15(y / cell_side);
      both[point] = q15(x * y / cell_pixels);
    }
  }

  CellChannel across{};
  CellChannel down{};
  CellChannel both{};
};

inline constexpr CellPoints pixel_middles([](int pixel) {
  return std::pair{column_in_cell(pixel) + 0.5, row_in_cell(pixel) + 0.5};
});
inline constexpr CellPoints block_middles([](int block) {
  return std::pair{block % 4 * 2 + 1.0, block / 4 % 4 * 2 + 1.0};
});

/// Which samples a plane has, and how a cell takes them.
struct Sampling {
  int step;                  ///< The bytes from one sample to the next.
  bool is_chroma = false;    ///< A sample stands for two columns. It is taken once for each block.
  bool shares_rows = false;  ///< And for two rows.

  [[nodiscard]] constexpr int points() const { return is_chroma ? cell_blocks : cell_pixels; }
};

/// A layer's places along one axis of a plane, in subpixels from the origin.
template <bool halved>
class AxisPlaces {
 public:
  HWY_INLINE AxisPlaces(const CellPlan::Axis& axis, int pixels, int taps) : axis_(axis), taps_(taps) {
    constexpr int widest = 255;
    const int samples = halved ? pixels / 2 : pixels;
    origin = std::min(halved ? axis.origin / 2 : axis.origin, samples - 1);
    // A whole sample is left behind each place, to blend with.
    first_ = levels(-std::min(origin, widest) * CellPlan::subpixels);
    last_ = levels(std::min(samples - 1 - origin, widest) * CellPlan::subpixels - 1);
    shift_ = levels(((halved ? axis.origin / 2 : axis.origin) - origin) * CellPlan::subpixels);
  }

  /// The middle of the row of taps.
  [[nodiscard]] HWY_INLINE Levels middle(const CellPoints& points, int at) const {
    const auto term = [&](int factor, const CellChannel& shares)
                          HWY_ATTR { return times(levels(factor), hn::Load(signed_lanes, &shares[at])); };
    return levels(axis_.start) + term(axis_.across, points.across) + term(axis_.down, points.down) +
           term(axis_.twist, points.both);
  }

  [[nodiscard]] HWY_INLINE Levels of_tap(Levels middle, int tap) const {
    const Levels place = middle + times(levels(axis_.length), levels(tap_shares[taps_ - 1][tap]));
    // A sample of chroma lies in the middle of its two pixels.
    const Levels own = halved ? hn::ShiftRight<1>(place) - levels(CellPlan::subpixels / 4) : place;
    return hn::Min(hn::Max(own + shift_, first_), last_);
  }

  int origin;

 private:
  static constexpr std::array<std::array<std::int16_t, CellPlan::most_taps>, CellPlan::most_taps> tap_shares{
      {{0},
       {q15(-0.25), q15(0.25)},
       {q15(-1 / 3.0), 0, q15(1 / 3.0)},
       {q15(-0.375), q15(-0.125), q15(0.125), q15(0.375)}}};

  CellPlan::Axis axis_;
  int taps_;
  Levels first_;
  Levels last_;
  Levels shift_;
};

/// Where one tap lies, for the points of a cell.
struct TapPlaces {
  CellChannel x;
  CellChannel y;
  /// In bytes from the origin, of the sample to its top left: first for the even points, and then for the odd ones.
  CellValues<std::int32_t> offsets;

  [[nodiscard]] std::ptrdiff_t offset_of(int point) const { return offsets[point / 2 + point % 2 * half_cell]; }

  template <int step>
  HWY_INLINE void store(Levels at_x, Levels at_y, int stride, int at) {
    static_assert(CellPlan::subpixels == 1 << 7);
    hn::Store(at_x, signed_lanes, &x[at]);
    hn::Store(at_y, signed_lanes, &y[at]);
    const Levels columns = hn::ShiftRight<7>(at_x) * levels(step);
    const Levels rows = hn::ShiftRight<7>(at_y);
#if HWY_TARGET == HWY_SCALAR
    offsets[at / 2 + at % 2 * half_cell] = rows.raw * stride + columns.raw;
#else
    const auto odd = [](Levels both) HWY_ATTR { return hn::ShiftRight<16>(hn::BitCast(ints, both)); };
    const auto even = [](Levels both)
                          HWY_ATTR { return hn::ShiftRight<16>(hn::ShiftLeft<16>(hn::BitCast(ints, both))); };
    hn::Store(even(rows) * all(stride) + even(columns), ints, &offsets[at / 2]);
    hn::Store(odd(rows) * all(stride) + odd(columns), ints, &offsets[at / 2 + half_cell]);
#endif
  }
};

/// The bytes of a sample and of the one to its right, two at a time, in the row of a tap and in the one below.
template <int words>
using TapBytes = std::array<std::array<CellValues<std::uint16_t>, 2>, words>;

/// Loads into single lanes. That is faster than the gather instructions of x86, and ARM has none.
template <int count, int words>
HWY_INLINE void fetch_tap(const std::uint8_t* origin, std::ptrdiff_t stride, const TapPlaces& places,
                          TapBytes<words>& fetched) {
  constexpr hn::CappedTag<std::uint16_t, 8> short_vector;
  constexpr int short_lanes = static_cast<int>(hn::MaxLanes(short_vector));
  const auto word_at = [](const std::uint8_t* bytes) {
    std::uint16_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return word;
  };
  for (int word = 0; word < words; ++word) {
    const std::uint8_t* upper_row = origin + 2 * word;
    const std::uint8_t* lower_row = upper_row + stride;
    for (int at = 0; at < count; at += short_lanes) {
      auto upper = hn::Zero(short_vector);
      auto lower = hn::Zero(short_vector);
      HWY_UNROLL(8)
      for (int lane = 0; lane < short_lanes; ++lane) {
        const std::ptrdiff_t offset = places.offset_of(at + lane);
        upper = hn::InsertLane(upper, lane, word_at(upper_row + offset));
        lower = hn::InsertLane(lower, lane, word_at(lower_row + offset));
      }
      hn::Store(upper, short_vector, &fetched[word][0][at]);
      hn::Store(lower, short_vector, &fetched[word][1][at]);
    }
  }
}

/// The mean of a layer's bilinear taps in one plane, as codes times 128. `firsts` are the bytes wanted of a sample.
template <Sampling sampling, int... firsts>
HWY_INLINE void sample_plane(const Image& level, int plane, const CellPlan::Layer& layer,
                             const std::array<CellChannel*, sizeof...(firsts)>& means) {
  static constexpr std::array<std::int16_t, CellPlan::most_taps> shares{32767, q15(1 / 2.0), q15(1 / 3.0),
                                                                        q15(1 / 4.0)};
  constexpr int step = sampling.step;
  // Cameras leave little fine detail in chroma, so half the taps do for it.
  const int taps = std::clamp(sampling.is_chroma ? (layer.taps + 1) / 2 : layer.taps, 1, CellPlan::most_taps);
  const auto stride = static_cast<int>(level.planes()[plane].stride);
  const AxisPlaces<sampling.is_chroma> x(layer.x, level.size().width, taps);
  const AxisPlaces<sampling.shares_rows> y(layer.y, level.size().height, taps);
  const CellPoints& points = sampling.is_chroma ? block_middles : pixel_middles;
  std::array<TapPlaces, CellPlan::most_taps> places;
  std::array<TapBytes<step>, CellPlan::most_taps> fetched;
  // Where vectors are wider than a cell has blocks, the lanes beyond those are not used.
  for (int at = 0; at < sampling.points(); at += lanes) {
    const Levels middle_x = x.middle(points, at);
    const Levels middle_y = y.middle(points, at);
    for (int tap = 0; tap < taps; ++tap) {
      places[tap].template store<step>(x.of_tap(middle_x, tap), y.of_tap(middle_y, tap), stride, at);
    }
  }
  for (int tap = 0; tap < taps; ++tap) {
    fetch_tap<sampling.points(), step>(level.plane_row(plane, y.origin) + step * x.origin, stride, places[tap],
                                       fetched[tap]);
  }
  const Levels share = levels(shares[taps - 1]);
  for (int at = 0; at < sampling.points(); at += lanes) {
    std::array<Levels, sizeof...(firsts)> sums;
    sums.fill(levels(0));
    for (int tap = 0; tap < taps; ++tap) {
      const Levels across = hn::Load(signed_lanes, &places[tap].x[at]) & levels(CellPlan::subpixels - 1);
      const Levels down = hn::ShiftLeft<8>(hn::Load(signed_lanes, &places[tap].y[at])) & levels(32767);
      const auto bilinear = [&](int first) HWY_ATTR {
        const auto along_row = [&](int row) HWY_ATTR {
          const auto byte = [&](int index) HWY_ATTR {
            const Words both = hn::Load(unsigned_lanes, &fetched[tap][index / 2][row][at]);
            return index % 2 == 0 ? low_bytes(both) : high_bytes(both);
          };
          return hn::ShiftLeft<7>(byte(first)) + (byte(first + step) - byte(first)) * across;
        };
        const Levels upper = along_row(0);
        return times(upper + times(along_row(1) - upper, down), share);
      };
      std::size_t channel = 0;
      ((sums[channel++] += bilinear(firsts)), ...);
    }
    for (std::size_t channel = 0; channel < sums.size(); ++channel) {
      hn::Store(sums[channel], signed_lanes, &(*means[channel])[at]);
    }
  }
}

/// Gives each block's value to its four pixels.
HWY_INLINE void spread_blocks(const CellChannel& blocks, CellChannel& pixels) {
  for (int block = 0; block < cell_blocks; block += int_lanes) {
    for (const int half : {0, half_cell}) {
#if HWY_TARGET == HWY_SCALAR
      pixels[half + 2 * block] = pixels[half + 2 * block + 1] = blocks[block];
#else
      const Ints values = hn::PromoteTo(ints, hn::Load(hn::Rebind<std::int16_t, decltype(ints)>(), &blocks[block]));
      hn::Store(hn::BitCast(signed_lanes, values | hn::ShiftLeft<16>(values)), signed_lanes, &pixels[half + 2 * block]);
#endif
    }
  }
}

/// Gives red, green and blue, or luma, Cb and Cr, as codes times 128.
HWY_NOINLINE HWY_FLATTEN inline void sample_cell(const Image& level, const CellPlan::Layer& layer, CellPixels& cell) {
  CellChannel cb;
  CellChannel cr;
  const PixelLayout layout = level.format().layout;
  if (layout == PixelLayout::rgb) {
    return sample_plane<Sampling{3}, 0, 1, 2>(level, 0, layer, {&cell.r, &cell.g, &cell.b});
  }
  if (layout == PixelLayout::yuyv) {
    sample_plane<Sampling{2}, 0>(level, 0, layer, {&cell.r});
    sample_plane<Sampling{4, true}, 1, 3>(level, 0, layer, {&cb, &cr});
  } else if (layout == PixelLayout::uyvy) {
    sample_plane<Sampling{2}, 1>(level, 0, layer, {&cell.r});
    sample_plane<Sampling{4, true}, 0, 2>(level, 0, layer, {&cb, &cr});
  } else {
    sample_plane<Sampling{1}, 0>(level, 0, layer, {&cell.r});
    if (layout == PixelLayout::nv12) {
      sample_plane<Sampling{2, true, true}, 0, 1>(level, 1, layer, {&cb, &cr});
    }
    for (int plane = 1; layout == PixelLayout::i420 && plane <= 2; ++plane) {
      sample_plane<Sampling{1, true, true}, 0>(level, plane, layer, {plane == 1 ? &cb : &cr});
    }
  }
  spread_blocks(cb, cell.g);
  spread_blocks(cr, cell.b);
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
