// The colour matrix, applied to differences between channels so that grey stays exactly grey.
#if defined(CHORUS_COLOUR_MATRIX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_COLOUR_MATRIX_INL
#undef CHORUS_COLOUR_MATRIX_INL
#else
#define CHORUS_COLOUR_MATRIX_INL
#endif

#include "hw/src/isp/lanes-inl.hpp"
#include "hw/src/isp/raw_constants.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

HWY_INLINE Pixels apply_colour_matrix(const RawConstants& constants, const Pixels& in) {
  const auto row = [&](std::size_t own, Levels level, Levels to_next, Levels from_last) HWY_ATTR {
    const auto& half = constants.half_matrix[own];
    Levels half_step = hn::SaturatedAdd(times(to_next, levels(half[0])), times(from_last, levels(half[1])));
    if (HWY_UNLIKELY(constants.wide_matrix)) {
      half_step = hn::SaturatedAdd(half_step, half_step);
      half_step = hn::SaturatedAdd(half_step, half_step);
    }
    return stepped(hn::SaturatedAdd(level, half_step), half_step);
  };
  const Levels r_to_g = in.g - in.r;
  const Levels g_to_b = in.b - in.g;
  const Levels b_to_r = in.r - in.b;
  return {row(0, in.r, r_to_g, b_to_r), row(1, in.g, g_to_b, r_to_g), row(2, in.b, b_to_r, g_to_b)};
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
