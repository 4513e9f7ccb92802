#pragma once

#include <array>
#include <optional>

#include "chorus/core/image.hpp"
#include "core/internal/context/decision.hpp"
#include "core/src/rendering/local_tone.hpp"

namespace chorus {

/// Turns one camera's decisions into the parameters of its ISP.
class ParameterBuilder {
 public:
  explicit ParameterBuilder(const ImageFormat& format) : format_(format) {}

  /// Renders as decided, whatever exposure the frame really had.
  /// What has clipped comes out white, unless its `clipped_luminance` is known, in cd/m².
  [[nodiscard]] FrameParameters build(const Decision& decision, const Capture& capture,
                                      std::optional<double> clipped_luminance = std::nullopt);
  /// Learns the scene for local tone mapping.
  void observe(const Observation& observation, Seconds elapsed);
  /// The lens shading for a decision's light. It is the same object until the light has changed enough to show.
  [[nodiscard]] const std::shared_ptr<const GainMesh>& shading(const Decision& decision);

 private:
  /// The group's mesh times the camera's own, kept until either changes.
  struct CombinedMesh {
    std::shared_ptr<const GainMesh> group;
    std::shared_ptr<const GainMesh> own;
    std::shared_ptr<const GainMesh> product;
    Rgb least_gains = Rgb::all(1);
  };
  /// A shading mesh, and what it was made for.
  struct Shading {
    std::shared_ptr<const ControlSettings> settings;
    double mired = 0;
    double vignetting = 0;
    float strength = 0;
    std::shared_ptr<const GainMesh> mesh;
  };

  [[nodiscard]] FrameParameters build_raw(const Decision& decision, const Capture& capture,
                                          std::optional<double> clipped_luminance);
  [[nodiscard]] FrameParameters build_processed(const Decision& decision);
  /// Lens shading times local tone mapping.
  [[nodiscard]] std::shared_ptr<const GainMesh> own_mesh(const Decision& decision);
  const CombinedMesh& combine(const std::shared_ptr<const GainMesh>& group, const std::shared_ptr<const GainMesh>& own);

  ImageFormat format_;
  LocalTone local_tone_;
  // The camera's proposal, which has no group mesh, and the group's decision are both asked for in every frame.
  // Each has its own entry, so that they do not evict each other.
  std::array<CombinedMesh, 2> meshes_;
  std::array<Shading, 2> shadings_;
};

}  // namespace chorus
