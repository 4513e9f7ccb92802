// The gains of a processed frame, in the form that acts on encoded levels.
#if defined(CHORUS_SLOPE_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_SLOPE_ROWS_INL
#undef CHORUS_SLOPE_ROWS_INL
#else
#define CHORUS_SLOPE_ROWS_INL
#endif

#include <cmath>
#include <utility>
#include <vector>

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

HWY_INLINE Floats slope_of(Floats gain) {
  // A fit in the gain's fourth root. It is exact at 0 and 1, and within 0.0002 for gains from 1/16 up.
  constexpr std::array fit{0.127101F, 1.2246333F, -0.5556091F, 0.2719755F, -0.0773015F, 0.0092009F};
  const Floats root = hn::Sqrt(hn::Sqrt(hn::Clamp(gain, floats(0), floats(largest_processed_gain))));
  Floats sum = floats(fit.back() * unit_slope);
  for (std::size_t term = fit.size() - 1; term > 0; --term) {
    sum = hn::MulAdd(sum, root, floats(fit[term - 1] * unit_slope));
  }
  return sum * root;
}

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
        at_nodes_(3, static_cast<std::size_t>(mesh_.nodes.width)),
        slopes_(6, pairs()) {
    const float per_pixel = nodes_per_pixel(mesh_.nodes.width, frame.width);
    const int last_end = static_cast<int>(pairs());
    spans_.reserve(static_cast<std::size_t>(mesh_.nodes.width));
    for (int span = 0, first = 0; span + 1 < mesh_.nodes.width; ++span) {
      const int own_end = static_cast<int>(static_cast<float>(span + 1) * 0.5F / per_pixel + 1 - phase / 2);
      const int end = span + 2 < mesh_.nodes.width ? std::min(own_end, last_end) : last_end;
      spans_.push_back({first, end, (static_cast<float>(2 * first) + phase) * per_pixel - static_cast<float>(span)});
      first = end;
    }
  }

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

  /// The pairs between two columns of nodes.
  struct Span {
    int first;
    int end;
    float first_share;  ///< How far along it the first one lies.
  };

  /// Where the gain grows by this share between two exact slopes, those between stray by a quarter of a code.
  static constexpr float most_growth = 0.2F;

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
    const auto* upper = reinterpret_cast<const float*>(&mesh_.gains[mesh_.nodes.index(0, cell)]);
    const std::size_t count = 3 * static_cast<std::size_t>(mesh_.nodes.width);
    const float* lower = upper + count;
    if (is_gentle(upper, lower, count)) {
      return 1;
    }
    float ratio = 1;
    for (std::size_t i = 0; i < count; ++i) {
      ratio = std::max({ratio, lower[i] / upper[i], upper[i] / lower[i]});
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
        find_slopes(knot, slot);
      }
    }
  }

  [[nodiscard]] Rgb gain_at(int x, Knot knot) const {
    const Rgb upper = node(x, knot.node_row);
    const float share = static_cast<float>(knot.band) / static_cast<float>(bands_);
    return gains_ * (knot.band == 0 ? upper : mix(upper, node(x, knot.node_row + 1), share));
  }

  /// Roots are slow. Along a gentle row they are taken at the nodes alone, and along a steep one for every pair.
  void find_slopes(Knot knot, std::size_t slot) {
    const auto nodes = static_cast<std::size_t>(mesh_.nodes.width);
    for (int x = 0; x < mesh_.nodes.width; ++x) {
      const Rgb gain = gain_at(x, knot);
      for (int channel = 0; channel < 3; ++channel) {
        at_nodes_.row(channel)[x] = gain[channel];
      }
    }
    for (std::size_t plane = 0; plane < 3; ++plane) {
      float* values = at_nodes_.row(plane);
      std::int16_t* slopes = slopes_.row(3 * slot + plane);
      if (is_gentle(values, values + 1, nodes - 1)) {
        for (std::size_t at = 0; at < nodes; at += hn::Lanes(float_lanes)) {
          hn::Store(slope_of(hn::Load(float_lanes, values + at)), float_lanes, values + at);
        }
        spread(values, slopes, [](Floats slope) HWY_ATTR { return slope; });
      } else {
        spread(values, slopes, [](Floats gain) HWY_ATTR { return slope_of(gain); });
      }
    }
  }

  /// Whether each of some gains is within `most_growth` of its counterpart.
  static bool is_gentle(const float* a, const float* b, std::size_t count) {
    int steep = 0;
    for (std::size_t i = 0; i < count; ++i) {
      steep += std::max(a[i], b[i]) > (1 + most_growth) * std::min(a[i], b[i]) ? 1 : 0;
    }
    return steep == 0;
  }

  /// Interpolates the values of a row of nodes for each pair, and stores what `to_slope` makes of them.
  /// Each span overwrites what the one before it wrote beyond its own end.
  template <typename ToSlope>
  HWY_INLINE void spread(const float* values, std::int16_t* slopes, const ToSlope& to_slope) const {
    constexpr hn::Rebind<std::int16_t, hn::ScalableTag<float>> slope_lanes;
    const Floats along = hn::Iota(float_lanes, 0) * floats(2 * nodes_per_pixel(mesh_.nodes.width, frame_.width));
    const Floats ahead =
        floats(2 * nodes_per_pixel(mesh_.nodes.width, frame_.width) * static_cast<float>(hn::Lanes(float_lanes)));
    for (const Span& span : spans_) {
      const Floats from = floats(values[0]);
      const Floats rise = floats(values[1]) - from;
      Floats share = along + floats(span.first_share);
      for (int pair = span.first; pair < span.end; pair += static_cast<int>(hn::Lanes(float_lanes))) {
        const Floats slope = to_slope(hn::MulAdd(share, rise, from));
        hn::StoreU(hn::DemoteTo(slope_lanes, hn::NearestInt(slope)), slope_lanes, slopes + pair);
        share = share + ahead;
      }
      ++values;
    }
  }

  const GainMesh& mesh_;
  Rgb gains_;
  Size frame_;
  std::vector<Span> spans_;
  RowBuffer<float> at_nodes_;       ///< Of the knot that is being worked out.
  RowBuffer<std::int16_t> slopes_;  ///< Two slots of three channels.
  std::array<Knot, 2> held_{};      ///< In each slot.
  std::size_t upper_slot_ = 0;
  int cell_ = -1;
  int bands_ = 1;
};

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
