#pragma once

#include <array>

#include "chorus/core/image.hpp"
#include "core/internal/context/decision.hpp"
#include "core/src/rendering/local_tone.hpp"

namespace chorus {

/// Turns one camera's decisions into the parameters of its ISP.
class ParameterBuilder {
 public:
  explicit ParameterBuilder(const ImageFormat& format) : format_(format) {}

  /// Renders as decided, whatever exposure the frame really had.
  [[nodiscard]] FrameParameters build(const Decision& decision, const Capture& capture);
  /// Learns the scene for local tone mapping.
  void observe(const Observation& seen);
  /// The lens shading for a decision's light. It is the same object until the light has changed enough to show.
  [[nodiscard]] const std::shared_ptr<const GainMesh>& shading(const Decision& decision);

 private:
  /// The group's mesh times the camera's own, kept until either changes.
  struct CombinedMesh {
    std::shared_ptr<const GainMesh> group;
    std::shared_ptr<const GainMesh> own;
    std::shared_ptr<const GainMesh> product;
    Rgb least = Rgb::all(1);
  };
  struct Shading {
    std::shared_ptr<const ControlSettings> settings;
    double mired = 0;
    float strength = 0;
    std::shared_ptr<const GainMesh> mesh;
  };

  const CombinedMesh& combine(const std::shared_ptr<const GainMesh>& group, const std::shared_ptr<const GainMesh>& own);
  void build_raw(const Decision& decision, const Capture& capture, FrameParameters& made);

  ImageFormat format_;
  LocalTone local_tone_;
  // Without the group's mesh, and with it.
  std::array<CombinedMesh, 2> meshes_;
  std::array<Shading, 2> shadings_;
};

}  // namespace chorus
