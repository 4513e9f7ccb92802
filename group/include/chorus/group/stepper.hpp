#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "chorus/core/control_status.hpp"
#include "chorus/core/isp.hpp"
#include "chorus/group/frame_set.hpp"
#include "chorus/group/rig.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A grid of figures, as an ISP gives it. The zones tile the frame.
struct ZoneGrid {
  enum class Form {
    means,   ///< For each zone: luma; R, G, B; or R, Gr, Gb, B.
    sums,    ///< The same, summed over `counts` pixels.
    ratios,  ///< R/G and B/G, where `full_scale` stands for 1. They need a luma grid beside them.
    bins,    ///< A small histogram of luma, its bins centred on `bin_levels`.
  };

  Size size;  ///< Empty if there is no such grid.
  Form form = Form::means;
  std::vector<double> values;            ///< Zone by zone, row by row.
  std::vector<double> counts;            ///< For each zone, if known. One of 0 marks a zone that says nothing.
  std::vector<double> bin_levels;        ///< On the same scale as means.
  Rgb full_scale = Rgb::all(1);          ///< The mean of pixels that clip. Luma goes by green's.
  double black_level = 0;                ///< As a share of full scale, unless the ISP has taken it off.
  Rgb gains = Rgb::all(1);               ///< What the ISP had multiplied by when it measured, such as white balance,
  std::shared_ptr<const GainMesh> mesh;  ///< and the mesh, if any.
};

/// What an ISP measured in one frame. It needs at least one of the two grids.
struct IspMeasurement {
  ZoneGrid colour;
  ZoneGrid luma;
  std::vector<std::uint32_t> histogram;  ///< Any number of even bins up to full scale, or none.
  double histogram_gain = 1;             ///< What the ISP had multiplied by when it counted.
  Size focus_grid;
  std::vector<FocusZone> focus;  ///< On any scale, as long as it stays the same.
};

/// Brings an ISP's figures into Chorus's form. Safe from any thread. Throws `InputError` if they do not add up.
[[nodiscard]] Statistics to_statistics(const IspMeasurement& measurement);

/// What to do with one camera after a frame.
struct CameraControls {
  Registers registers;  ///< Write these now. Each comes just early enough for its delay.
  Actuators actuators;
  Exposure exposure;                    ///< What will take the next frame,
  IspParameters parameters;             ///< and how to develop that frame. The mesh is never null.
  std::optional<ControlStatus> status;  ///< Of the frame that was measured.
  std::vector<std::string> notices;
};

/// A group's 3A for users with their own ISP and drivers: statistics in, controls out.
/// It has no thread, clock or pixel code. Make its calls one at a time.
class Stepper {
 public:
  /// Meshes come with `mesh_nodes`. Throws `InputError` if those are fewer than 2×2.
  explicit Stepper(const Rig& rig, Size mesh_nodes = {17, 17});
  ~Stepper();
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;

  /// For each camera. Before the first step, what to start with.
  [[nodiscard]] const std::vector<CameraControls>& controls() const;
  /// Call once for each frame period, with an entry for each camera: null if its frame was lost.
  /// Throws `InputError` for another number of entries, or a grid without its zones.
  const std::vector<CameraControls>& step(std::span<const Statistics* const> frames);
  /// Takes other settings from the next step on, as `Group::apply` does.
  void apply(const Rig& rig);

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
