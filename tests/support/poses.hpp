#pragma once

#include "chorus/group/rig.hpp"
#include "hw/internal/alignment.hpp"

namespace chorus::test {

/// The pose after a turn about the vehicle's axes, and a shift.
[[nodiscard]] Pose knocked(const Pose& pose, Vector3 turn_deg, Vector3 shift = {});

/// The largest turn and the largest shift between the findings and the cameras' poses. A missing pose is far off.
[[nodiscard]] PoseChange worst_miss(std::span<const PoseFinding> findings, std::span<const FieldOfView> truth);

/// What the camera would have seen after a turn about its own axes.
[[nodiscard]] Image turned_picture(const Image& picture, const Lens& lens, Vector3 turn_deg);

/// The `alignment` that the test data's own judge finds in a rig's input pictures.
[[nodiscard]] double judge_alignment(const std::filesystem::path& rig);

}  // namespace chorus::test
