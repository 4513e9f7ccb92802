#pragma once

#include "apps/src/view/seam_meter.hpp"
#include "chorus/group/engine.hpp"

// The JSON that a run writes. docs/outputs.md describes each field.
namespace chorus {

/// One line of sets.jsonl, with its line feed.
[[nodiscard]] std::string set_line(const Rig& rig, const FrameSet& set, const std::optional<Seam>& seam);

/// summary.json for some of an engine's groups.
[[nodiscard]] std::string summary_json(const Engine& engine, std::span<const Group* const> groups);

/// The ISPs' last jobs as a Chrome trace.
[[nodiscard]] std::string trace_json(const Engine& engine);

}  // namespace chorus
