#pragma once

#include <span>

#include "core/internal/geometry/surface.hpp"
#include "hw/src/view/camera_sight.hpp"
#include "hw/src/view/virtual_camera.hpp"

// The flat views. Each mesh has a node on every corner of the view's cells.
namespace chorus {

/// The size at which a surface is shown by default.
[[nodiscard]] Size view_size(const Surface& surface);

/// The surface, grown on two sides until it has the shape of a view.
[[nodiscard]] Surface fitted_to(Surface surface, Size view);

[[nodiscard]] ViewMesh surface_mesh(Surface surface, Size view, std::span<const CameraSight> cameras);

/// One of `count` cameras, as the virtual camera would see it from the same place.
[[nodiscard]] ViewMesh straightened_mesh(const VirtualCamera& through, const CameraSight& sight, std::size_t camera,
                                         std::size_t count);

/// The size of a grid of pictures that fits within `most`, in which no picture is enlarged.
[[nodiscard]] Size tiled_size(std::span<const Size> pictures, Size most);

/// Shows each picture whole, in the middle of a cell of a grid. Only with `enlarging` do small ones fill their cells.
[[nodiscard]] ViewMesh tiled_mesh(std::span<const Size> pictures, Size view, bool enlarging);

}  // namespace chorus
