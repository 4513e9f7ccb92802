// The short path of a processed camera: linearise, measure, apply the group's correction, encode again.
// The correction is `corrected` of core/internal/colour/highlights.hpp, in vector code.

#include <cstring>
#include <numeric>
#include <optional>

#include "core/internal/colour/highlights.hpp"
#include "hw/src/isp/gain_rows.hpp"
#include "hw/src/isp/yuv_rows.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hw/src/isp/processed_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> float_lanes;
constexpr hn::Rebind<std::int32_t, hn::ScalableTag<float>> int_lanes;
constexpr hn::Rebind<std::uint8_t, hn::ScalableTag<float>> byte_lanes;
constexpr int lanes = static_cast<int>(hn::MaxLanes(float_lanes));

using Floats = hn::Vec<decltype(float_lanes)>;
using Bytes = hn::Vec<decltype(byte_lanes)>;

struct Colours {
  Floats r;
  Floats g;
  Floats b;
};

HWY_INLINE Floats all(float value) { return hn::Set(float_lanes, value); }
HWY_INLINE Floats brightest(const Colours& c) { return hn::Max(c.r, hn::Max(c.g, c.b)); }
HWY_INLINE Floats darkest(const Colours& c) { return hn::Min(c.r, hn::Min(c.g, c.b)); }

template <typename... Rest>
HWY_INLINE Floats polynomial(Floats x, float constant, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return all(constant);
  } else {
    return hn::MulAdd(polynomial(x, rest...), x, all(constant));
  }
}

// Both directions are fits to sRGB, close enough for every code to come back as itself.
HWY_INLINE Floats decode(Bytes code) {
  const Floats x = hn::ConvertTo(float_lanes, hn::PromoteTo(int_lanes, code)) * all(1.F / 255);
  const Floats curve = polynomial(x, 0.00095477578F, 0.031784392F, 0.52634069F, 0.6479451F, -0.2855596F, 0.078687848F);
  return hn::IfThenElse(x > all(0.04045F), hn::Min(curve, all(1)), x * all(1 / 12.92F));
}

HWY_INLINE Bytes encode(Floats level) {
  const Floats curve =
      polynomial(hn::Sqrt(hn::Sqrt(level)), -0.065548009F, 0.20295122F, 1.1055356F, -0.31758991F, 0.074694691F);
  const Floats encoded = hn::IfThenElse(level > all(0.0031308F), curve, level * all(12.92F));
  return hn::DemoteTo(byte_lanes, hn::NearestInt(encoded * all(255)));
}

HWY_INLINE Colours corrected(const Colours& pixel, const Colours& gain) {
  const Colours scaled{pixel.r * gain.r, pixel.g * gain.g, pixel.b * gain.b};
  const Floats knee = all(highlight_knee);
  const Floats peak = hn::Max(brightest(scaled), knee);
  const Floats over = peak - knee;
  const Floats reach = hn::Max(brightest(gain), all(1)) - knee;
  // The shoulder over one denominator, since division is slow.
  const Floats divisor = hn::MulAdd(over, reach * all(1 / (1 - highlight_knee)) - all(1), reach);
  const Floats roll = hn::MulAdd(knee, divisor, over * reach) / (divisor * peak);
  const Floats burnt = hn::Max(all(0), (darkest(pixel) - all(nearly_clipped)) * all(1 / (1 - nearly_clipped)));
  const Floats own = burnt * roll * brightest(scaled) / hn::Max(brightest(pixel), all(nearly_clipped));
  const Floats kept = hn::NegMulAdd(burnt, roll, roll);
  return {hn::MulAdd(scaled.r, kept, pixel.r * own), hn::MulAdd(scaled.g, kept, pixel.g * own),
          hn::MulAdd(scaled.b, kept, pixel.b * own)};
}

class ProcessedPass {
 public:
  explicit ProcessedPass(const Stripe& stripe)
      : stripe_(stripe),
        length_(static_cast<std::size_t>(stripe.job.input->size().width) + row_slack),
        sums_(4 * length_),
        gains_(stripe.job.parameters, stripe.job.input->size(), {{0}, {1}, {2}}, 1) {
    if (stripe.job.input->format().is_yuv()) {
      yuv_.emplace(stripe);
    }
  }

  void run() {
    for (int zone_row = stripe_.first_zone_row; zone_row < stripe_.end_zone_row; ++zone_row) {
      for (int y = stripe_.row_of(zone_row); y < stripe_.row_of(zone_row + 1); ++y) {
        run_row(y);
      }
      if (stripe_.job.statistics_wanted) {
        fold_columns(zone_row);
      }
    }
  }

 private:
  void run_row(int y) {
    Image* picture = stripe_.job.picture.get();
    if (!yuv_) {
      run_rgb_row(y, stripe_.job.input->row(y), picture != nullptr ? picture->row(y) : nullptr);
    } else if (picture == nullptr) {
      run_rgb_row(y, yuv_->decode(y), nullptr);
    } else {
      run_rgb_row(y, yuv_->decode(y), yuv_->corrected(y));
      yuv_->encode(y);
    }
  }

  /// Adds a row to the columns' sums, and corrects it into `out_row` unless that is null.
  void run_rgb_row(int y, const std::uint8_t* in_row, std::uint8_t* out_row) {
    // Cameras' own processing leaves burnt-out areas a few codes below white.
    constexpr float clipping = 0.98F;
    const Floats down = all(gains_.seek(y));
    const int end = stripe_.right();
    // The last, partial vector goes through this, so that nothing beyond the row is touched.
    std::array<std::uint8_t, std::size_t{3} * lanes> rest{};
    for (int x = stripe_.left(); x < end; x += lanes) {
      const auto at = static_cast<std::size_t>(x);
      const std::size_t rest_bytes = end - x < lanes ? 3 * static_cast<std::size_t>(end - x) : 0;
      const std::uint8_t* source = in_row + 3 * at;
      if (rest_bytes > 0) {
        source = static_cast<std::uint8_t*>(std::memcpy(rest.data(), source, rest_bytes));
      }
      Bytes r;
      Bytes g;
      Bytes b;
      hn::LoadInterleaved3(byte_lanes, source, r, g, b);
      const Colours pixel{decode(r), decode(g), decode(b)};
      const auto add = [&](std::size_t plane, Floats more) HWY_ATTR {
        float* sum = &sums_[plane * length_ + at];
        hn::StoreU(hn::LoadU(float_lanes, sum) + more, float_lanes, sum);
      };
      add(0, pixel.r);
      add(1, pixel.g);
      add(2, pixel.b);
      add(3, hn::IfThenElseZero(brightest(pixel) > all(clipping), all(1)));
      if (out_row == nullptr) {
        continue;
      }
      const auto gain = [&](std::size_t plane) HWY_ATTR {
        const Floats above = hn::LoadU(float_lanes, gains_.above(plane) + at);
        return hn::MulAdd(hn::LoadU(float_lanes, gains_.below(plane) + at) - above, down, above);
      };
      const Colours out = corrected(pixel, {gain(0), gain(1), gain(2)});
      std::uint8_t* target = out_row + 3 * at;
      hn::StoreInterleaved3(encode(out.r), encode(out.g), encode(out.b), byte_lanes,
                            rest_bytes > 0 ? rest.data() : target);
      if (rest_bytes > 0) {
        std::memcpy(target, rest.data(), rest_bytes);
      }
    }
  }

  void fold_columns(int zone_row) {
    Statistics& statistics = *stripe_.job.statistics;
    const int rows = stripe_.row_of(zone_row + 1) - stripe_.row_of(zone_row);
    for (int zone = stripe_.job.first_zone_column; zone < stripe_.job.end_zone_column; ++zone) {
      const int left = stripe_.column_of(zone);
      const int right = stripe_.column_of(zone + 1);
      const auto mean = [&](std::size_t plane) {
        const float* sums = &sums_[plane * length_];
        return std::accumulate(sums + left, sums + right, 0.F) / static_cast<float>(rows * (right - left));
      };
      statistics.zones[statistics.grid.index(zone, zone_row)] = {{mean(0), mean(1), mean(2)}, mean(3)};
    }
    std::ranges::fill(sums_, 0.F);
  }

  const Stripe& stripe_;
  std::size_t length_;
  std::vector<float> sums_;  ///< Per column: red, green, blue and clipped pixels.
  GainRows<float> gains_;
  std::optional<YuvRows> yuv_;  ///< Absent for RGB.
};

void correct_stripe(const Stripe& stripe) { ProcessedPass(stripe).run(); }

}  // namespace
}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace chorus {

HWY_EXPORT(correct_stripe);

void correct_processed(const Stripe& stripe) { HWY_DYNAMIC_DISPATCH(correct_stripe)(stripe); }

}  // namespace chorus
#endif
