// The gains of a processed frame, in the form that acts on encoded levels.
#if defined(CHORUS_SLOPE_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_SLOPE_ROWS_INL
#undef CHORUS_SLOPE_ROWS_INL
#else
#define CHORUS_SLOPE_ROWS_INL
#endif

#include <cmath>
#include <utility>

#include "chorus/core/isp.hpp"
#include "core/internal/colour/colour.hpp"
#include "hw/src/isp/lanes-inl.hpp"
#include "hw/src/isp/row_buffer.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

/// A slope is a gain to the power of 1/2.4: what the gain does to sRGB's encoded values above the toe.
inline constexpr int unit_slope = 1 << 13;
/// The slope of this gain nearly fills a lane. Larger gains are cut to it.
inline constexpr float largest_processed_gain = 27;

/// The slopes along one row, for each pair of pixels.
struct SlopeRow {
  std::array<const std::int16_t*, 3> above;
  std::array<const std::int16_t*, 3> below;
  std::int16_t down;  ///< How far the row lies from `above` to `below`, in Q15.

  [[nodiscard]] HWY_INLINE Pixels at(std::ptrdiff_t pair) const {
    const auto channel = [&](std::size_t plane) HWY_ATTR {
      const Levels from = hn::LoadU(signed_lanes, above[plane] + pair);
      return from + times(hn::LoadU(signed_lanes, below[plane] + pair) - from, levels(down));
    };
    return {channel(0), channel(1), channel(2)};
  }
};

/// Works out slopes exactly on a few rows, the knots, and interpolates between those.
///
/// The mesh is bilinear in gains, not in slopes. So each row of nodes is a knot, and where the gains change steeply
/// from one to the next, more knots lie between them.
class SlopeRows {
 public:
  /// `phase` is the place within each pair of pixels that its slope is for, from 0 to 1.
  SlopeRows(const IspParameters& parameters, Size frame, float phase)
      : mesh_(parameters.mesh ? *parameters.mesh : flat_mesh()),
        gains_(parameters.gains),
        frame_(frame),
        phase_(phase),
        linear_(3, pairs()),
        slopes_(6, pairs()) {}

  /// `y` may lie between two rows of pixels. The result holds until the next call.
  [[nodiscard]] SlopeRow row(float y) {
    const float at = y * nodes_per_pixel(mesh_.nodes.height, frame_.height);
    const int cell = std::min(static_cast<int>(at), mesh_.nodes.height - 2);
    if (std::exchange(cell_, cell) != cell) {
      bands_ = bands_in(cell);
    }
    const float in_bands = (at - static_cast<float>(cell)) * static_cast<float>(bands_);
    const int band = std::min(static_cast<int>(in_bands), bands_ - 1);
    hold_knots(band);
    const float down = std::min(in_bands - static_cast<float>(band), 0.9999F);
    return {planes_of(upper_slot_), planes_of(1 - upper_slot_), static_cast<std::int16_t>(down * 32768)};
  }

 private:
  struct Knot {
    int node_row = -1;
    int band = 0;

    bool operator==(const Knot& other) const { return node_row == other.node_row && band == other.band; }
  };

  static const GainMesh& flat_mesh() {
    static const GainMesh flat{{2, 2}, std::vector(4, Rgb::all(1))};
    return flat;
  }
  static float nodes_per_pixel(int nodes, int pixels) {
    return static_cast<float>(nodes - 1) / static_cast<float>(std::max(1, pixels - 1));
  }
  [[nodiscard]] std::size_t pairs() const { return static_cast<std::size_t>(frame_.width + 1) / 2; }
  [[nodiscard]] Rgb node(int x, int y) const { return mesh_.gains[mesh_.nodes.index(x, y)]; }
  [[nodiscard]] std::array<const std::int16_t*, 3> planes_of(std::size_t slot) const {
    return {slopes_.row(3 * slot), slopes_.row(3 * slot + 1), slopes_.row(3 * slot + 2)};
  }

  /// Into how many bands the knots cut a row of the mesh's cells.
  [[nodiscard]] int bands_in(int cell) const {
    // Across a band in which the gain grows by this share, slopes stray from a line by a quarter of a code.
    constexpr float most_growth = 0.2F;
    float ratio = 1;
    for (int x = 0; x < mesh_.nodes.width; ++x) {
      const Rgb step = node(x, cell + 1) / node(x, cell);
      ratio = std::max({ratio, brightest(step), 1 / darkest(step)});
    }
    const float rows = 1 / nodes_per_pixel(mesh_.nodes.height, frame_.height);
    return 1 + static_cast<int>(std::min(rows, (ratio - 1) / most_growth));
  }

  void hold_knots(int band) {
    const Knot upper{cell_, band};
    const Knot lower = band + 1 < bands_ ? Knot{cell_, band + 1} : Knot{cell_ + 1, 0};
    if (held_[upper_slot_] != upper) {
      upper_slot_ = 1 - upper_slot_;
    }
    for (const auto& [slot, knot] : {std::pair{upper_slot_, upper}, std::pair{1 - upper_slot_, lower}}) {
      if (std::exchange(held_[slot], knot) != knot) {
        spread_gains(knot);
        take_roots(slot);
      }
    }
  }

  [[nodiscard]] Rgb gain_at(int x, Knot knot) const {
    const Rgb upper = node(x, knot.node_row);
    const float share = static_cast<float>(knot.band) / static_cast<float>(bands_);
    return gains_ * (knot.band == 0 ? upper : mix(upper, node(x, knot.node_row + 1), share));
  }

  /// Fills `linear_`. Each span overwrites what the one before it wrote beyond its own end.
  void spread_gains(Knot knot) {
    const int spans = mesh_.nodes.width - 1;
    const float per_pixel = nodes_per_pixel(mesh_.nodes.width, frame_.width);
    const float pairs_per_span = 0.5F / per_pixel;
    const std::array planes{linear_.row(0), linear_.row(1), linear_.row(2)};
    const Floats along = hn::MulAdd(hn::Iota(float_lanes, 0), floats(2 * per_pixel), floats(phase_ * per_pixel));
    Rgb to = gain_at(0, knot);
    for (int span = 0, first = 0; span < spans; ++span) {
      const Rgb from = std::exchange(to, gain_at(span + 1, knot));
      const Rgb rise = to - from;
      const int last_end = static_cast<int>(pairs());
      const int own_end = static_cast<int>(static_cast<float>(span + 1) * pairs_per_span + 1 - phase_ / 2);
      const int end = span + 1 < spans ? std::min(own_end, last_end) : last_end;
      for (int pair = first; pair < end; pair += static_cast<int>(hn::Lanes(float_lanes))) {
        const Floats share = along + floats(static_cast<float>(2 * pair) * per_pixel - static_cast<float>(span));
        hn::StoreU(hn::MulAdd(share, floats(rise.r), floats(from.r)), float_lanes, planes[0] + pair);
        hn::StoreU(hn::MulAdd(share, floats(rise.g), floats(from.g)), float_lanes, planes[1] + pair);
        hn::StoreU(hn::MulAdd(share, floats(rise.b), floats(from.b)), float_lanes, planes[2] + pair);
      }
      first = end;
    }
  }

  void take_roots(std::size_t slot) {
    // A fit in the gain's fourth root. It is exact at 0 and 1, and within 0.0002 for gains from 1/16 up.
    constexpr std::array fit{0.127101F, 1.2246333F, -0.5556091F, 0.2719755F, -0.0773015F, 0.0092009F};
    constexpr hn::Rebind<std::int16_t, hn::ScalableTag<float>> slope_lanes;
    for (std::size_t plane = 0; plane < 3; ++plane) {
      const float* gains = linear_.row(plane);
      std::int16_t* slopes = slopes_.row(3 * slot + plane);
      for (std::size_t at = 0, end = pairs(); at < end; at += hn::Lanes(float_lanes)) {
        const Floats gain = hn::Clamp(hn::Load(float_lanes, gains + at), floats(0), floats(largest_processed_gain));
        const Floats root = hn::Sqrt(hn::Sqrt(gain));
        Floats sum = floats(fit.back() * unit_slope);
        for (std::size_t term = fit.size() - 1; term > 0; --term) {
          sum = hn::MulAdd(sum, root, floats(fit[term - 1] * unit_slope));
        }
        hn::Store(hn::DemoteTo(slope_lanes, hn::NearestInt(sum * root)), slope_lanes, slopes + at);
      }
    }
  }

  const GainMesh& mesh_;
  Rgb gains_;
  Size frame_;
  float phase_;
  RowBuffer<float> linear_;         ///< The gains of the knot that is being worked out.
  RowBuffer<std::int16_t> slopes_;  ///< Two slots of three channels.
  std::array<Knot, 2> held_{};      ///< In each slot.
  std::size_t upper_slot_ = 0;
  int cell_ = -1;
  int bands_ = 1;
};

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
