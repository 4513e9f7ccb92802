#pragma once

#include <functional>

#include "chorus/group/engine.hpp"
#include "hw/internal/canvas.hpp"
#include "hw/src/view/seam_meter.hpp"

namespace chorus::test {

using Changes = std::vector<std::string>;

/// A rig from text, on the built-in devices with one thread.
[[nodiscard]] Rig rig_of(std::string_view text, const Changes& changes = {});
/// One of the rigs in the test data, such as `cart`.
[[nodiscard]] Rig data_rig(std::string_view name, const Changes& changes = {});

/// What loading a rig, and planning its ISPs, refuses. Empty if all is well.
[[nodiscard]] std::string refusal_of(std::string_view text, const Changes& changes = {});

[[nodiscard]] std::string warning_lines(const Rig& rig);

/// Simulated cameras named c0, c1 and so on, with small frames and no geometry.
[[nodiscard]] std::string plain_rig(int cameras, Size frame = {64, 48});
/// A stitched car with four simulated fisheye cameras, each with its own errors, in the built-in scene.
[[nodiscard]] std::string car_rig(Size frame = {320, 240});
/// Simulated cameras that look outwards from one point, each overlapping the next by a third.
[[nodiscard]] std::string ring_rig(int cameras, Size frame);

/// Opens, prepares and starts every group.
void start_all(Engine& engine, std::optional<std::int64_t> sets = std::nullopt);

/// A set without its buffers, and what was measured in them.
struct Trace : FrameSet {
  std::optional<Seam> seam;
};

/// Runs a rig on the virtual clock. `inspect` sees each set while it still has its buffers.
std::vector<Trace> run(const Rig& rig, std::int64_t sets, const std::function<void(const FrameSet&)>& inspect = {});
/// The last set of a run, with its pictures and inputs.
[[nodiscard]] FrameSet last_set(const Rig& rig, std::int64_t sets);

/// In EV: all that makes a frame brighter, from the shutter to the ISP's green gain.
[[nodiscard]] double total_ev(const CameraFrame& frame);

}  // namespace chorus::test
