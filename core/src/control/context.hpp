#pragma once

#include "chorus/core/devices.hpp"
#include "core/src/control/auto_exposure.hpp"
#include "core/src/control/auto_white.hpp"
#include "core/src/control/tuning.hpp"

namespace chorus {

/// All that steers one camera's 3A.
struct ControlSettings {
  Tuning tuning;
  AeSettings ae;
  AwbSettings awb;
};

/// How one camera is to capture and render.
struct Decision {
  ExposureGoal exposure;
  WhitePoint white;
  Rgb gain = Rgb::all(1);                ///< The group's correction: a plain gain,
  std::shared_ptr<const GainMesh> mesh;  ///< and a mesh on top of it, or null.
};

/// What a context makes of one frame.
struct Observation {
  std::shared_ptr<const Statistics> statistics;
  std::shared_ptr<const ControlSettings> settings;
  bool raw = false;                 ///< If not, only `statistics` says anything.
  double luminance_per_signal = 1;  ///< Takes a zone's value to cd/m²: the frame's true exposure, divided out.
  Metering metering;
  double highlight = 0;  ///< The metered highlight, steadied.
  std::vector<Chroma> colours;
  ExposureLimits limits;
  Decision proposal;  ///< What the camera would do if it were alone.
};

/// A frame's way through the ISP, and the gains in it that users want to see.
struct Development {
  IspParameters parameters;
  double digital_gain = 1;
  Rgb wb_gains = Rgb::all(1);
};

/// One sensor's 3A. A plain value: no thread, clock or I/O.
class Context {
 public:
  Context(SourceInfo source, std::shared_ptr<const ControlSettings> settings);

  [[nodiscard]] Observation observe(std::shared_ptr<const Statistics> statistics, const Exposure& exposure);
  /// The last proposal, or a fair guess before the first frame.
  [[nodiscard]] const Decision& proposal() const { return proposal_; }

  /// The registers that capture as decided. All zero for a source without a mode.
  [[nodiscard]] Registers registers(const Decision& decision) const;
  /// Renders as decided, whatever exposure the frame really had.
  [[nodiscard]] Development develop(const Decision& decision, const Exposure& exposure);

 private:
  /// The group's mesh times the lens shading, kept until either changes.
  struct CombinedMesh {
    std::shared_ptr<const GainMesh> group;
    std::shared_ptr<const GainMesh> shading;
    std::shared_ptr<const GainMesh> product;
    Rgb least = Rgb::all(1);
  };

  [[nodiscard]] bool raw() const { return source_.format.layout == PixelLayout::bayer; }
  [[nodiscard]] ExposureLimits limits() const;
  const CombinedMesh& combine(const std::shared_ptr<const GainMesh>& group_mesh);

  SourceInfo source_;
  std::shared_ptr<const ControlSettings> settings_;
  std::vector<float> weights_;  ///< For each zone that is metered.
  AutoExposure exposure_;
  AutoWhite white_;
  Decision proposal_;
  std::array<CombinedMesh, 2> meshes_;  ///< Without the group's mesh, and with it.
};

}  // namespace chorus
