#pragma once

#include "chorus/core/isp.hpp"
#include "group/src/stitch/evidence.hpp"
#include "group/src/stitch/zone_error.hpp"

namespace chorus {

/// One camera's frame, and what its ISP makes of it before the group's correction.
struct View {
  enum class Age {
    fresh,
    held,      ///< From an earlier set.
    outdated,  ///< From an earlier set, and the light has changed since.
  };

  const Statistics* statistics = nullptr;  ///< Null if the camera is missing from the set.
  Age age = Age::fresh;
  bool infrared = false;    ///< The IR-cut filter was out.
  bool monochrome = false;  ///< Of a raw camera: it is rendered without colour.
  Rgb scale = Rgb::all(1);  ///< From its zones to the group's brightness and white.
  std::shared_ptr<const GainMesh> shading;
  std::optional<Matrix3> to_common;  ///< To the colours that the group compares, where sensors differ.

  [[nodiscard]] bool is_fresh() const { return statistics != nullptr && age == Age::fresh; }
};

/// Predicts, from statistics alone, how each patch comes out in both of its cameras.
class PatchMeter {
 public:
  PatchMeter(const Overlaps& overlaps, std::span<const ZoneLayout> layouts);

  [[nodiscard]] bool has_matched_windows(std::size_t overlap) const { return errors_[overlap].has_value(); }
  /// Where each patch is measured in both of its frames.
  [[nodiscard]] std::vector<std::array<FramePoint, 2>> centres() const;

  /// Sets each patch's residual and quality. `plain` is per camera, and `mesh` per patch and side.
  void measure(std::span<const Link> links, std::span<const View> views, std::span<const LogGain> plain,
               std::span<const std::array<Quad, 2>> mesh, std::span<PatchEvidence> evidence);

 private:
  /// One camera's side of an overlap, laid over its zones.
  struct Side {
    bool raw = false;
    bool matched = false;  ///< Its taps are matched windows.
    std::vector<FramePoint> centres;
    std::vector<ZoneTap> taps;
    std::vector<std::uint32_t> ends;  ///< Where each patch's taps end.
    std::shared_ptr<const GainMesh> shading;
    std::vector<Quad> shading_gains;
  };

  struct Reading {
    Quad colour;
    float quality;
  };

  static void update_shading_gains(Side& side, const View& view);
  [[nodiscard]] static Reading read(const Side& side, const View& view, std::size_t patch, Quad gain);

  std::vector<std::array<Side, 2>> sides_;
  std::vector<std::optional<ZoneError>> errors_;  ///< For each overlap that has matched windows.
};

}  // namespace chorus
