// `corrected` of core/internal/colour/highlights.hpp, on encoded levels and without a way through linear light.
//
// Above sRGB's toe, light is (level + pedestal)^2.4. So a gain multiplies level + pedestal by its slope, gain^(1/2.4):
//
//     change = (slope − 1) · (level + pedestal)
//
// Three steps bend that. In the toe the pedestal fades out; above the knee all three slopes shrink alike; and near
// white they draw together. A step changes nothing in a lane that does not need it, so it is skipped where none does.
#if defined(CHORUS_CORRECTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_CORRECTION_INL
#undef CHORUS_CORRECTION_INL
#else
#define CHORUS_CORRECTION_INL
#endif

#include "core/internal/colour/highlights.hpp"
#include "hw/src/isp/encoded_levels.hpp"
#include "hw/src/isp/slope_rows-inl.hpp"

// A sanitizer takes minutes to instrument a copy of the correction for each pixel of each layout.
#ifdef CHORUS_SANITIZED
#define CHORUS_INLINE_UNLESS_SANITIZED HWY_NOINLINE
#else
#define CHORUS_INLINE_UNLESS_SANITIZED HWY_INLINE
#endif

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

// A lifted level is a level plus the pedestal. A scaled level is a lifted one times a slope.

/// Scaled levels and changes have a quarter of a level's steps.
inline constexpr int changes_per_code = levels_per_code * unit_slope / 32768;

inline constexpr int pedestal = static_cast<int>(0.055 * white_encoded);
inline constexpr int lifted_white = white_encoded + pedestal;
inline constexpr int scaled_white = lifted_white * unit_slope / 32768;

static_assert(highlight_knee == 0.7F && nearly_clipped == 0.85F, "the next two follow from these");
/// The knee is at 0.862. A shoulder on encoded levels bends sooner than one on light, so it starts a little later.
inline constexpr int scaled_knee = static_cast<int>(0.868 * scaled_white);
inline constexpr int lifted_nearly_clipped = static_cast<int>(0.93092 * white_encoded) + pedestal;

template <typename Function, typename... Arguments>
HWY_INLINE Pixels per_channel(const Function& function, const Arguments&... arguments) {
  return {function(arguments.r...), function(arguments.g...), function(arguments.b...)};
}

HWY_INLINE Pixels times(const Pixels& a, const Pixels& b) {
  return {times(a.r, b.r), times(a.g, b.g), times(a.b, b.b)};
}

HWY_INLINE bool any_above(Levels level, int threshold) {
  return !hn::AllFalse(signed_lanes, level > levels(threshold));
}

/// Fades the pedestal out towards black along a parabola, which stands in for sRGB's linear toe.
class Toe {
 public:
  HWY_INLINE explicit Toe(Levels slope)
      : slope_(excess(slope, levels(slope_offset))), end_(times(levels(pedestal), slope_) + levels(length)) {}

  /// False only if no level from `lifted` up lies in the toe of any slope from `slope` up.
  [[nodiscard]] static HWY_INLINE bool may_hold(Levels lifted, Levels slope) {
    // One more, since `faded` rounds twice.
    const Levels scaled = times(lifted - levels(pedestal), excess(slope, levels(slope_offset)));
    return !hn::AllFalse(signed_lanes, scaled < levels(length + 1));
  }

  [[nodiscard]] HWY_INLINE Levels faded(Levels lifted) const {
    const Words down = as_words(excess(end_, times(lifted, slope_)));
    return lifted - as_levels(hn::MulHigh(down * down, words(pedestal * 65536 / (length * length) + 1)));
  }

 private:
  // The parabola spans length / (slope − offset). Both are fitted to sRGB for gains from 1/8 to 8.
  static constexpr int length = 220;
  static constexpr int slope_offset = unit_slope * 9 / 100;

  Levels slope_;
  Levels end_;
};

/// Rolls highlights off, so that white under the largest slope comes out as white.
class Shoulder {
 public:
  HWY_INLINE explicit Shoulder(const Pixels& slopes)
      : bend_(each_half(to_floats(overshoot(slopes)), [](Floats beyond) HWY_ATTR {
          const Floats room = floats(scaled_white - scaled_knee);
          return beyond / (room * (room + beyond));
        })) {}

  /// The share that a pixel loses, in Q15, from its brightest scaled level.
  [[nodiscard]] HWY_INLINE Levels loss(Levels peak) const {
    const auto share = [](Floats over, Floats bend) HWY_ATTR {
      const Floats bent = over * bend;
      const Floats whole = hn::MulAdd(over, floats(1.F / 32768), floats(scaled_knee / 32768.F));
      return bent * over / hn::MulAdd(bent, whole, whole);
    };
    const FloatHalves over = to_floats(excess(peak, levels(scaled_knee)));
    return to_levels({share(over.even, bend_.even), share(over.odd, bend_.odd)});
  }

 private:
  /// How far the largest slope takes white beyond white.
  static HWY_INLINE Levels overshoot(const Pixels& slopes) {
    return excess(times(levels(lifted_white), brightest(slopes)), levels(scaled_white));
  }

  FloatHalves bend_;
};

/// Draws the slopes of nearly white pixels together, since their colour may have clipped.
class Neutraliser {
 public:
  HWY_INLINE explicit Neutraliser(const Pixels& slopes) : lead_(per_channel(lead_of, shortfalls(slopes))) {}

  /// `rises` are slopes less 1, and so is the result. `peak` is the brightest scaled level under them.
  [[nodiscard]] HWY_INLINE Pixels drawn_together(const Pixels& lifted, const Pixels& rises, Levels peak) const {
    const Levels burnt = burnt_share(lifted);
    const Levels midway = times(burnt, levels(32767) - burnt);
    const Levels neutral = neutral_slope(lifted, peak) - levels(unit_slope);
    const auto mixed = [&](Levels rise, Levels lead)
                           HWY_ATTR { return rise + times(neutral - rise, burnt + times(midway, lead)); };
    return per_channel(mixed, rises, lead_);
  }

 private:
  /// How far each slope falls short of the largest, as a share in Q15.
  static HWY_INLINE Pixels shortfalls(const Pixels& slopes) {
    // The reciprocal fits a lane for slopes from here up, which is a gain of 1/28.
    constexpr int least_slope = unit_slope / 4;
    const Levels largest = brightest(slopes);
    const auto invert = [](Floats slope) HWY_ATTR { return floats((least_slope - 2) * 32768.F) / slope; };
    const Levels reciprocal = to_levels(each_half(to_floats(hn::Max(largest, levels(least_slope))), invert));
    return per_channel([&](Levels slope) HWY_ATTR { return hn::ShiftLeft<4>(times(largest - slope, reciprocal)); },
                       slopes);
  }

  /// Light is mixed, not slopes. So midway a weak channel is ahead of the mix: by 0.7 s + 0.5 s² for a shortfall s.
  static HWY_INLINE Levels lead_of(Levels shortfall) {
    return hn::SaturatedAdd(times(shortfall, levels(q15(0.7))), hn::ShiftRight<1>(times(shortfall, shortfall)));
  }

  /// How far a pixel has gone from nearly clipped to white, in linear light and Q15.
  static HWY_INLINE Levels burnt_share(const Pixels& lifted) {
    constexpr int stretch = 32767 / (lifted_white - lifted_nearly_clipped);
    // What the curve of sRGB sags over that stretch.
    constexpr int sag = q15(0.0474);
    const Levels along = excess(darkest(lifted), levels(lifted_nearly_clipped)) * levels(stretch);
    return times(along, levels(32767 - sag) + times(along, levels(sag)));
  }

  /// The one slope that takes the brightest channel to `peak`, and so keeps the pixel's own colour.
  static HWY_INLINE Levels neutral_slope(const Pixels& lifted, Levels peak) {
    // The channel is within 7 % of white, where 1 / (1 − x) is close to 1 + 1.055 x.
    constexpr int one = static_cast<int>(lifted_white / 1.055);
    const Levels reciprocal = levels(one + lifted_white) - brightest(lifted);
    return times(times(hn::ShiftLeft<3>(peak), reciprocal), levels(q15(unit_slope * 4096.0 / scaled_white / one)));
  }

  Pixels lead_;
};

/// Which steps some pixels need.
struct Steps {
  bool toe = false;
  bool shoulder = false;
  bool neutraliser = false;
};

/// The correction under some slopes, for all the pixels that share them. The compiler drops the steps left out.
template <Steps steps>
class Correction {
 public:
  CHORUS_INLINE_UNLESS_SANITIZED explicit Correction(const Pixels& slopes)
      : slopes_(slopes), toes_{Toe(slopes.r), Toe(slopes.g), Toe(slopes.b)}, shoulder_(slopes), neutraliser_(slopes) {}

  /// What it adds to pixels. Their lifted levels may lie below black.
  [[nodiscard]] CHORUS_INLINE_UNLESS_SANITIZED Pixels change(Pixels lifted) const {
    if constexpr (steps.toe) {
      lifted = at_least(lifted, pedestal);
    }
    Pixels rises = per_channel([](Levels slope) HWY_ATTR { return slope - levels(unit_slope); }, slopes_);
    Levels peak = brightest(times(lifted, slopes_));
    if constexpr (steps.shoulder) {
      const Levels loss = shoulder_.loss(peak);
      rises =
          per_channel([&](Levels rise, Levels slope) HWY_ATTR { return rise - times(slope, loss); }, rises, slopes_);
      peak = peak - times(peak, loss);
    }
    if constexpr (steps.neutraliser) {
      rises = neutraliser_.drawn_together(lifted, rises, peak);
    }
    if constexpr (steps.toe) {
      lifted = {toes_[0].faded(lifted.r), toes_[1].faded(lifted.g), toes_[2].faded(lifted.b)};
    }
    return times(lifted, rises);
  }

 private:
  Pixels slopes_;
  std::array<Toe, 3> toes_;
  Shoulder shoulder_;
  Neutraliser neutraliser_;
};

template <bool shoulder, bool neutraliser, typename Body>
HWY_INLINE auto with_toe_if(bool toe, const Pixels& slopes, const Body& body) {
  if (toe) {
    return body(Correction<Steps{true, shoulder, neutraliser}>(slopes));
  }
  return body(Correction<Steps{false, shoulder, neutraliser}>(slopes));
}

/// Returns what `body` makes of a `Correction` with the steps needed by lifted levels from `lowest` to `highest`.
template <typename Body>
HWY_INLINE auto with_correction(const Pixels& slopes, Levels lowest, const Pixels& highest, const Body& body) {
  // Where no slope is above 1, nothing is rolled off.
  const Levels brightening = brightest(slopes) - levels(unit_slope - scaled_knee);
  const bool toe = Toe::may_hold(lowest, darkest(slopes));
  const bool shoulder = any_above(hn::Min(brightest(times(highest, slopes)), brightening), scaled_knee);
  const bool neutraliser = any_above(darkest(highest), lifted_nearly_clipped);
  if (shoulder) {
    return neutraliser ? with_toe_if<true, true>(toe, slopes, body) : with_toe_if<true, false>(toe, slopes, body);
  }
  return neutraliser ? with_toe_if<false, true>(toe, slopes, body) : with_toe_if<false, false>(toe, slopes, body);
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
