#pragma once

#include "hw/src/align/robust_fit.hpp"

namespace chorus {

/// The mount from which a lens sees points of the ground at these pixels, with no first guess. It is under the ground
/// if the points are mirrored. Nothing unless four of them have rays, with no three in a line.
[[nodiscard]] std::optional<Mount> first_mount(const Lens& lens, std::span<const Sighted> points);

/// In pixels of the lens.
[[nodiscard]] double reprojection_error(const Lens& lens, const Mount& mount, const Sighted& sighted);
[[nodiscard]] double median_error(const Lens& lens, const Mount& mount, std::span<const Sighted> points);

}  // namespace chorus
