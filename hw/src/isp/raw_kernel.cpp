// The basic pipeline in one pass. Each raw row is read once, unpacked, measured and gained into a ring of six rows that
// stays in the first-level cache; each pair of picture rows then goes from that ring to NV12 without leaving the
// registers.

#include <bit>
#include <cstring>

#include "chorus/core/stages.hpp"
#include "core/internal/base/raw_rows.hpp"
#include "hw/src/isp/gain_rows.hpp"
#include "hw/src/isp/raw_statistics.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hw/src/isp/raw_kernel.cpp"
#include <hwy/foreach_target.h>
// clang-format on

#include "hw/src/isp/colour_matrix-inl.hpp"
#include "hw/src/isp/demosaic-inl.hpp"
#include "hw/src/isp/nv12-inl.hpp"
#include "hw/src/isp/tone_curve-inl.hpp"

static_assert(std::endian::native == std::endian::little, "pairs of bytes are handled as words");

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {
namespace {

class RawPass {
 public:
  explicit RawPass(const Stripe& stripe)
      : constants_(stripe.job.parameters, stripe.job.input->format().bits),
        stripe_(stripe),
        input_(*stripe.job.input),
        input_rows_(input_),
        // Half of a split frame reads one quad of the other half.
        first_quad_(std::max(0, stripe.left() / 2 - 1)),
        quads_(std::min(input_.size().width / 2, stripe.right() / 2 + 1) - first_quad_),
        ring_(2 * ring_rows, row_slack + static_cast<std::size_t>(quads_)),
        statistics_(stripe, constants_, input_rows_, first_quad_, quads_),
        gains_(stripe.job.parameters, input_.size(), {plane(0, 0), plane(1, 0), plane(0, 1), plane(1, 1)},
               constants_.gain_scale) {}

  void run() {
    const int top = stripe_.top();
    const int bottom = stripe_.bottom();
    const int reach = stripe_.job.picture ? 2 : 0;
    for (int y = top - reach; y < bottom + reach; ++y) {
      const bool measured = stripe_.job.statistics_wanted && y >= top && y < bottom;
      if (input_.format().bits > 8) {
        measured ? load_row<true, true>(y) : load_row<true, false>(y);
      } else {
        measured ? load_row<false, true>(y) : load_row<false, false>(y);
      }
      if (stripe_.job.picture && y >= top + 3 && y % 2 == 1) {
        render_rows(y - 3);
      }
    }
  }

 private:
  static constexpr std::size_t ring_rows = 6;

  [[nodiscard]] GainRows<std::int16_t>::Plane plane(int x, int y) const {
    return {bayer_channel(input_.format().bayer, x, y), x, 2};
  }

  [[nodiscard]] MosaicRow ring_row(int y) {
    const std::size_t even = static_cast<std::size_t>(y + 2) % ring_rows * 2;
    return {ring_.row(even) + row_slack, ring_.row(even + 1) + row_slack};
  }

  /// Black level, statistics and gains. Beyond the frame's edges it is mirrored, which keeps each pixel's colour.
  template <bool wide, bool measured>
  void load_row(int y) {
    constexpr std::size_t quad_bytes = wide ? 4 : 2;
    const int last_row = input_.size().height - 1;
    const int source_y = last_row - std::abs(last_row - std::abs(y));
    const std::uint8_t* source =
        input_rows_(stripe_.exposure, source_y) + quad_bytes * static_cast<std::size_t>(first_quad_);
    const MosaicRow out = ring_row(y);
    const Levels down = levels(std::min(32767, static_cast<int>(gains_.seek(source_y) * 32768)));
    const std::size_t first_plane = 2 * static_cast<std::size_t>(source_y % 2);
    const std::array above{gains_.above(first_plane) + first_quad_, gains_.above(first_plane + 1) + first_quad_};
    const std::array below{gains_.below(first_plane) + first_quad_, gains_.below(first_plane + 1) + first_quad_};
    const std::array sums{statistics_.sums(0, y), statistics_.sums(1, y)};
    std::uint16_t* clipped = statistics_.clipped();
    const int shift = constants_.gain_shift;
    const Words largest_code = words(constants_.largest_code);
    const Words alignment = words(1 << constants_.alignment);
    const Words black = words(constants_.black);
    const Words unclipped = words(constants_.clipping - 1);
    const Words clip = words(constants_.clip);
    const Words overflow = words(1 << (15 - shift));
    const Words scale = words(1 << shift);

    const auto gained = [&](Words code, std::size_t side, int at) HWY_ATTR {
      const Levels from = hn::LoadU(signed_lanes, above[side] + at);
      const Words gain = as_words(from + times(hn::LoadU(signed_lanes, below[side] + at) - from, down));
      const Words signal = hn::SaturatedSub(code, black);
      const Words high = hn::Min(hn::MulHigh(signal, gain), overflow);
      return as_levels(hn::Min(high * scale + hn::MulHigh(signal * gain, scale), clip));
    };
    const auto add = [](std::uint16_t* to, Words more)
                         HWY_ATTR { hn::StoreU(hn::LoadU(unsigned_lanes, to) + more, unsigned_lanes, to); };
    const auto load_quads = [&](const void* from, int at) HWY_ATTR {
      Words even;
      Words odd;
      if constexpr (wide) {
        hn::LoadInterleaved2(unsigned_lanes, static_cast<const std::uint16_t*>(from), even, odd);
        even = hn::Min(even, largest_code) * alignment;
        odd = hn::Min(odd, largest_code) * alignment;
      } else {
        const Words pairs = hn::LoadU(unsigned_lanes, static_cast<const std::uint16_t*>(from));
        even = hn::ShiftLeft<8>(pairs);
        odd = pairs & words(0xFF00);
      }
      if constexpr (measured) {
        add(sums[0] + at, hn::ShiftRight<RawStatistics::dropped_bits>(even));
        add(sums[1] + at, hn::ShiftRight<RawStatistics::dropped_bits>(odd));
        add(clipped + at,
            hn::Min(hn::SaturatedSub(even, unclipped), words(1)) + hn::Min(hn::SaturatedSub(odd, unclipped), words(1)));
      }
      hn::Store(gained(even, 0, at), signed_lanes, out.even + at);
      hn::Store(gained(odd, 1, at), signed_lanes, out.odd + at);
    };

    const int quads = quads_;
    std::array<std::uint16_t, std::size_t{2} * lanes> row_end{};
    const int whole = quads - quads % lanes;
    std::memcpy(row_end.data(), source + quad_bytes * whole, quad_bytes * (quads - whole));
    for (int at = 0; at < quads; at += lanes) {
      load_quads(at < whole ? static_cast<const void*>(source + quad_bytes * at) : row_end.data(), at);
    }
    out.even[-1] = out.even[1];
    out.odd[-1] = out.odd[0];
    out.even[quads] = out.even[quads - 1];
    out.odd[quads] = out.odd[quads - 2];
    if constexpr (measured) {
      statistics_.end_row(y);
    }
  }

  void render_rows(int y) {
    const auto& stages = stripe_.job.parameters.stages;
    switch (stages && stages->of(&StageSettings::demosaic) == 0 ? BayerOrder::mono : input_.format().bayer) {
      case BayerOrder::mono:
        return render_rows<BayerOrder::mono>(y);
      case BayerOrder::rggb:
        return render_rows<BayerOrder::rggb>(y);
      case BayerOrder::grbg:
        return render_rows<BayerOrder::grbg>(y);
      case BayerOrder::gbrg:
        return render_rows<BayerOrder::gbrg>(y);
      case BayerOrder::bggr:
        return render_rows<BayerOrder::bggr>(y);
    }
  }

  template <BayerOrder order, int x, int y>
  static HWY_INLINE Pixels render(const RawConstants& constants, const MosaicRow* rows, std::ptrdiff_t at) {
    if constexpr (order == BayerOrder::mono) {
      const Levels grey = hn::LoadU(signed_lanes, (x == 1 ? rows[y + 2].odd : rows[y + 2].even) + at);
      return {grey, grey, grey};
    }
    Pixels pixels = demosaic<x == 1, bayer_channel(order, x, y) == 1>(rows + y, at);
    if constexpr (bayer_channel(order, 0, y) == 2 || bayer_channel(order, 1, y) == 2) {
      pixels = {pixels.b, pixels.g, pixels.r};
    }
    return apply_colour_matrix(constants, pixels);
  }

  /// Demosaic, colour matrix, tone curve and NV12 for the rows `y` and `y + 1`.
  template <BayerOrder order>
  HWY_FLATTEN void render_rows(int y) {
    // A copy that no store can alias, so that it can stay in registers.
    const RawConstants constants = constants_;
    const std::array rows{ring_row(y - 2), ring_row(y - 1), ring_row(y),
                          ring_row(y + 1), ring_row(y + 2), ring_row(y + 3)};
    Image& picture = *stripe_.job.picture;
    const std::array targets{picture.plane_row(0, y), picture.plane_row(0, y + 1), picture.plane_row(1, y / 2)};
    const int end = stripe_.right() / 2;
    const int first_quad = first_quad_;
    const int last_row = input_.size().height - 1;
    const std::array coming{stripe_.input_row(std::min(y + 4, last_row)), stripe_.input_row(std::min(y + 5, last_row))};
    const std::ptrdiff_t quad_bytes = input_.format().bits > 8 ? 4 : 2;
    for (int quad = stripe_.left() / 2; quad < end; quad += lanes) {
      const auto store = [&](std::size_t target, Words bytes) HWY_ATTR {
        void* to = targets[target] + 2 * static_cast<std::size_t>(quad);
        if (quad + lanes <= end) {
          hn::StoreU(bytes, unsigned_lanes, static_cast<std::uint16_t*>(to));
        } else {
          std::array<std::uint16_t, lanes> row_end{};
          hn::StoreU(bytes, unsigned_lanes, row_end.data());
          std::memcpy(to, row_end.data(), 2 * static_cast<std::size_t>(end - quad));
        }
      };
      // This loop leaves the memory idle, so it fetches the rows that are taken next.
      for (int part = 0; part < lanes; part += 16) {
        for (const std::uint8_t* row : coming) {
          __builtin_prefetch(row + quad_bytes * (quad + part), 0, 2);
        }
      }
      const int at = quad - first_quad;
      Pixels top_left = render<order, 0, 0>(constants, rows.data(), at);
      Pixels top_right = render<order, 1, 0>(constants, rows.data(), at);
      apply_tone_curve(constants, top_left, top_right);
      const Words top_luma = luma_bytes(top_left, top_right);
      const Pixels top = mean(top_left, top_right);
      Pixels bottom_left = render<order, 0, 1>(constants, rows.data(), at);
      Pixels bottom_right = render<order, 1, 1>(constants, rows.data(), at);
      apply_tone_curve(constants, bottom_left, bottom_right);
      const Words bottom_luma = luma_bytes(bottom_left, bottom_right);
      const Words chroma = chroma_bytes(mean(top, mean(bottom_left, bottom_right)));
      store(0, top_luma);
      store(1, bottom_luma);
      store(2, chroma);
    }
  }

  RawConstants constants_;
  const Stripe& stripe_;
  const Image& input_;
  RawRows input_rows_;
  int first_quad_;
  int quads_;
  RowBuffer<std::int16_t> ring_;
  RawStatistics statistics_;
  GainRows<std::int16_t> gains_;
};

void develop_stripe(const Stripe& stripe) { RawPass(stripe).run(); }

}  // namespace
}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace chorus {

HWY_EXPORT(develop_stripe);

void develop_raw(const Stripe& stripe) { HWY_DYNAMIC_DISPATCH(develop_stripe)(stripe); }

}  // namespace chorus
#endif
