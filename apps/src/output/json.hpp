#pragma once

#include <nlohmann/json_fwd.hpp>

#include "chorus/group/engine.hpp"
#include "chorus/hw/seam_meter.hpp"

// The JSON that a run writes. docs/outputs.md describes each field.
namespace chorus {

using Json = nlohmann::ordered_json;

/// With a line feed at its end.
[[nodiscard]] std::string text_of(const Json& json, int indent = -1);

/// One line of sets.jsonl.
[[nodiscard]] Json set_json(const Rig& rig, const FrameSet& set, const std::optional<Seam>& seam);

/// summary.json for some of an engine's groups.
[[nodiscard]] Json summary_json(const Engine& engine, std::span<const Group* const> groups);

/// The ISPs' last jobs as a Chrome trace.
[[nodiscard]] std::string trace_json(const Engine& engine);

}  // namespace chorus
