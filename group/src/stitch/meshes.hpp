#pragma once

#include "group/internal/stitch_settings.hpp"
#include "group/src/stitch/detail_fit.hpp"
#include "group/src/stitch/highlight_hold.hpp"
#include "group/src/stitch/local_exposure.hpp"
#include "group/src/stitch/smooth_fit.hpp"
#include "group/src/stitch/zone_taps.hpp"

namespace chorus {

/// The cameras' gain meshes. Each is the product of a smooth mesh, the local exposure and, for a processed camera,
/// finer detail and the hold on its highlights.
class Meshes {
 public:
  Meshes(const Overlaps& overlaps, PatchCentres centres, std::span<const ZoneLayout> layouts,
         const StitchSettings& settings);

  /// Fits to the remembered residuals if they have moved, or `always`, and updates them to what the smooth meshes
  /// leave. Returns the change of the plain gains that goes with it.
  [[nodiscard]] std::vector<LogGain> fit(std::span<const Link> links, std::span<PatchEvidence> evidence, bool always);
  /// How much of the way from what was learned earlier to the fitted smooth mesh a camera gets.
  void set_share(std::size_t camera, float share);
  /// As `LocalExposure::update`.
  void expose(std::span<const std::optional<ExposureFit>> cameras, Seconds elapsed, bool at_once);
  void set_monochrome(std::size_t camera, bool monochrome);
  /// As `HighlightHold::observe`, for a processed camera.
  void hold_highlights(std::size_t camera, const Statistics& statistics, float answer_ev, Seconds elapsed);
  /// Multiplies out whatever has changed since the last call. The meshes will act together with the `plain` gains.
  void publish(std::span<const LogGain> plain);

  /// Null for a camera that overlaps none, and while nothing is known.
  [[nodiscard]] const std::shared_ptr<const GainMesh>& mesh(std::size_t camera) const { return cameras_[camera].mesh; }
  /// The smooth mesh alone, since the rest belongs to the scene. Null likewise.
  [[nodiscard]] std::shared_ptr<const GainMesh> lasting(std::size_t camera) const;
  /// The part of the local exposure that the mesh leaves to the plain gain.
  [[nodiscard]] LogGain exposure_offset(std::size_t camera) const {
    return local_exposure_ ? local_exposure_->offset(camera) : LogGain{};
  }
  [[nodiscard]] const SmoothFit& smooth() const { return smooth_; }

 private:
  struct Camera {
    bool overlaps = false;
    bool monochrome = false;
    bool changed = false;
    float share = 0;
    std::vector<LogGain> prior;  ///< The smooth mesh that it started from, if any.
    HighlightHold highlights;
    std::shared_ptr<const GainMesh> mesh;
  };

  [[nodiscard]] std::vector<LogGain> applied_smooth_mesh(std::size_t index) const;
  [[nodiscard]] GainMesh product(std::size_t camera, LogGain plain) const;

  SmoothFit smooth_;
  DetailFit detail_;
  std::optional<LocalExposure> local_exposure_;
  std::vector<Camera> cameras_;
  bool fitted_ = false;
  bool all_changed_ = false;
};

}  // namespace chorus
