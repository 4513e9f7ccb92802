#pragma once

#include "hw/src/formats/stored_picture.hpp"

namespace chorus {

inline constexpr int bt709_primaries = 1;
inline constexpr int bt2020_primaries = 9;
inline constexpr int p3_primaries = 12;

/// The primaries that have this code in ITU-T H.273, if they are among the usual ones.
[[nodiscard]] std::optional<Chromaticities> primaries_numbered(int code);

/// From linear light in these primaries to linear sRGB, such that white stays white. Nothing if they make no sense.
[[nodiscard]] std::optional<Matrix3> matrix_to_srgb(const Chromaticities& primaries);

}  // namespace chorus
